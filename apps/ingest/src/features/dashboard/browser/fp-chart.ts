import type { DailyRate } from './answers.ts';
import type { Standing } from './attention.ts';
import { chart, Plot } from './chart.ts';
import { svg } from './dom.ts';
import type { Fleet } from './fleet.ts';
import { count, dayName, percent, plural, range } from './format.ts';
import { note } from './parts.ts';

const CEILINGS = [0.4, 0.6, 0.8];
/** Two labels overlap when they are closer than this share of the chart's height. */
const LABEL_ROOM = 0.1;

function describe(day: DailyRate): string {
  const counts = `${count(day.overrides)} of ${plural(day.fires, 'fire')}`;
  return `${dayName(day.key)}: ${percent(day.fp_rate)} (${range(day.interval)}), ${counts}`;
}

/** Splits at each day with no fires, since a line across it would show a rate that nobody saw. */
function unbrokenRuns(days: DailyRate[], dates: string[]): DailyRate[][] {
  const runs: DailyRate[][] = [];
  for (const day of days) {
    const run = runs.at(-1);
    const dayBefore = dates[dates.indexOf(day.key) - 1];
    if (run && run.at(-1)?.key === dayBefore) run.push(day);
    else runs.push([day]);
  }
  return runs;
}

function drawRun(run: DailyRate[], plot: Plot): SVGElement[] {
  const trace = (value: (day: DailyRate) => number) =>
    run.map((day) => `${plot.x(day.key)},${plot.y(value(day))}`);
  const edge = [
    ...trace((day) => day.interval.upper),
    ...trace((day) => day.interval.lower).reverse(),
  ];
  return [
    svg('polygon', { class: run.length > 1 ? 'band' : 'whisker', points: edge.join(' ') }),
    svg('polyline', { class: 'rate', points: trace((day) => day.fp_rate).join(' ') }),
  ];
}

function drawPoint(day: DailyRate, plot: Plot): SVGElement {
  const centre = { cx: `${plot.x(day.key)}%`, cy: `${plot.y(day.fp_rate)}%` };
  const radius = Math.min(2.5, 1 + plot.step / 2);
  return svg('circle', { class: 'point', r: radius, ...centre }, svg('title', {}, describe(day)));
}

export function fpChart(
  { rule, days }: Standing,
  { dates, period, published }: Fleet,
): HTMLElement {
  const latest = days.at(-1);
  if (!latest) return note(`No fires in the last ${period} days.`);

  const highest = Math.max(rule.fp_line, ...days.map((day) => day.interval.upper));
  const top = CEILINGS.find((ceiling) => ceiling >= highest) ?? 1;
  const plot = new Plot(dates, 0, top);
  const curves = unbrokenRuns(days, dates).flatMap((run) => drawRun(run, plot));
  const over = days.filter((day) => day.fp_rate > rule.fp_line).length;
  const under = days.filter((day) => day.fp_rate < rule.boost_line).length;

  const topLabel = top - rule.fp_line < LABEL_ROOM * top ? '' : percent(top);

  const text = {
    name: `Daily FP rate of ${rule.id}`,
    summary:
      `Of ${plural(days.length, 'day')} with fires, ${over} over ${percent(rule.fp_line)} ` +
      `and ${under} under ${percent(rule.boost_line)}. Latest, ${describe(latest)}.`,
    columns: ['Day', 'Overridden', 'FP rate', 'Interval'],
    rows: days
      .toReversed()
      .map((day) => [
        dayName(day.key),
        `${count(day.overrides)} of ${count(day.fires)}`,
        percent(day.fp_rate),
        range(day.interval),
      ]),
  };
  const marks = [
    plot.guide(0, ''),
    plot.guide(top, topLabel),
    plot.guide(rule.fp_line, percent(rule.fp_line), 'bad'),
    plot.guide(rule.boost_line, percent(rule.boost_line), 'good'),
    svg('svg', { viewBox: '0 0 100 100', preserveAspectRatio: 'none' }, ...curves),
    ...days.map((day) => drawPoint(day, plot)),
  ];
  const versions = published.filter(({ differences }) =>
    differences.some(({ id }) => id === rule.id),
  );
  return chart(plot, text, marks, versions);
}
