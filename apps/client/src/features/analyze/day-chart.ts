import { DAY_MS } from '../../platform/days.ts';
import { dollars } from '../../platform/terminal/formats.ts';
import type { Day } from './days.ts';
import { html, type Markup } from './markup.ts';

const WIDEST_BAR_PERCENT = 8;

/** A bar for each day, as tall as that day would have cost without us, with the saving at its top. */
export function dayChart(days: readonly Day[]): Markup | false {
  const [first, last] = [days[0], days.at(-1)];
  const heightOf = (day: Day) => day.baseline_usd + Math.max(0, -day.saved_usd);
  const top = days.reduce((most, day) => Math.max(most, heightOf(day)), 0);
  if (!first || !last || !(top > 0)) return false;

  const placeOf = ({ date }: Day) => (Date.parse(date) - Date.parse(first.date)) / DAY_MS || 0;
  const slot = 100 / (placeOf(last) + 1);
  const width = Math.min(0.8 * slot, WIDEST_BAR_PERCENT);
  const bars = days.map((day) => {
    const part = (kind: string, from: number, to: number) =>
      html`<rect
        class="${kind}"
        x="${((placeOf(day) + 0.5) * slot - width / 2).toFixed(3)}%"
        width="${width.toFixed(3)}%"
        y="${(100 * (1 - to / top)).toFixed(2)}%"
        height="${((100 * (to - from)) / top).toFixed(2)}%"
      />`;
    const { date, baseline_usd: baseline, saved_usd: saved } = day;
    const left = Math.min(baseline, Math.max(0, baseline - saved));
    const outcome = `${dollars(Math.abs(saved))} ${saved < 0 ? 'added' : 'saved'}`;
    return html`<g>
      <title>${date}: ${dollars(baseline)} without claude-turbo, ${outcome}</title>
      ${part('cost', 0, left)} ${part(saved < 0 ? 'added' : 'saved', left, heightOf(day))}
    </g>`;
  });
  return html`<div class="quiet">${dollars(top)} a day</div>
    <svg class="chart" role="img" aria-label="Spend and saving by day">${bars}</svg>
    <div class="label quiet">
      <span>${first.date}</span><span>${last !== first && last.date}</span>
    </div>`;
}
