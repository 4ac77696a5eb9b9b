import type { Savings } from './answers.ts';
import { chart, Plot } from './chart.ts';
import { html, svg } from './dom.ts';
import type { Fleet } from './fleet.ts';
import { compact, count, dayName } from './format.ts';
import { note, section } from './parts.ts';

const BAR_SHARE = 0.7;

function drawBar({ date, net_tokens_saved: net }: Savings['days'][number], plot: Plot): SVGElement {
  const width = plot.step * BAR_SHARE;
  const box = {
    x: `${plot.x(date) - width / 2}%`,
    y: `${plot.y(Math.max(0, net))}%`,
    width: `${width}%`,
    height: `${Math.abs(plot.y(net) - plot.y(0))}%`,
  };
  const title = svg('title', {}, `${dayName(date)}: ${count(net)} tokens`);
  return svg('rect', { class: net < 0 ? 'loss' : 'gain', rx: 2, ...box }, title);
}

function savingsChart({ savings: { days }, dates, period }: Fleet): HTMLElement[] {
  if (days.length === 0) return [note(`No savings were reported for the last ${period} days.`)];

  const nets = days.map((day) => day.net_tokens_saved);
  const total = nets.reduce((sum, net) => sum + net, 0);
  const bottom = Math.min(0, ...nets);
  const top = Math.max(1, ...nets);
  const plot = new Plot(dates, bottom, top);
  const text = {
    name: 'Net tokens saved each day',
    summary: `${count(total)} net tokens saved in the last ${period} days.`,
    columns: ['Day', 'Saved', 'Taken back', 'Net'],
    rows: days
      .toSorted((a, b) => b.date.localeCompare(a.date))
      .map((day) => [
        dayName(day.date),
        ...[day.tokens_saved, day.tokens_returned, day.net_tokens_saved].map(count),
      ]),
  };
  // An end that lies close to zero goes unlabelled, or the two labels would collide.
  const ends = [bottom, top].filter((end) => Math.abs(end) > (top - bottom) / 10);
  const guides = [0, ...ends].map((value) => plot.guide(value, compact(value)));
  const bars = days.map((day) => drawBar(day, plot));
  return [html('p', {}, text.summary), chart(plot, text, [...guides, ...bars])];
}

export function savingsSection(fleet: Fleet): HTMLElement {
  return section(
    'savings',
    'Fleet savings',
    note(
      'Tokens kept out of conversations, less those that overrides took back, as clients report them.',
    ),
    html('div', { class: 'card' }, ...savingsChart(fleet)),
  );
}
