import type { Savings } from './answers.ts';
import { chart, Plot, type TextAlternative } from './chart.ts';
import { html, svg } from './dom.ts';
import type { Fleet } from './fleet.ts';
import { compact, compactDollars, count, dayName, dollars, percent } from './format.ts';
import { note, section } from './parts.ts';
import { savingsByRule } from './rule-savings.ts';

const BAR_SHARE = 0.7;

type Day = Savings['days'][number];

/** One unit in which a day's saving can be shown. */
interface Measure extends Omit<TextAlternative, 'rows'> {
  net(day: Day): number;
  /** A day's cells in the table, after its date. */
  cells(day: Day): string[];
  inFull(value: number): string;
  inShort(value: number): string;
}

const sum = (days: Day[], value: (day: Day) => number) =>
  days.reduce((total, day) => total + value(day), 0);

function inDollars(days: Day[], period: number): Measure {
  const saved = sum(days, (day) => day.saved_usd);
  const bill = saved + sum(days, (day) => day.cost_usd);
  const share =
    bill > 0 ? `: ${percent(saved / bill)} of a bill that would have been ${dollars(bill)}` : '';
  return {
    name: 'Net dollars saved each day',
    summary: `${dollars(saved)} saved in the last ${period} days${share}.`,
    columns: ['Day', 'Paid', 'Net saved', 'Of the bill'],
    net: (day) => day.saved_usd,
    cells: ({ cost_usd, saved_usd, saved_share }) => [
      dollars(cost_usd),
      dollars(saved_usd),
      saved_share === null ? '–' : percent(saved_share),
    ],
    inFull: dollars,
    inShort: compactDollars,
  };
}

function inTokens(days: Day[], period: number): Measure {
  const net = (day: Day) => day.net_tokens_saved;
  return {
    name: 'Net tokens saved each day',
    summary: `${count(sum(days, net))} net tokens saved in the last ${period} days.`,
    columns: ['Day', 'Saved', 'Taken back', 'Net'],
    net,
    cells: (day) => [day.tokens_saved, day.tokens_returned, day.net_tokens_saved].map(count),
    inFull: (value) => `${count(value)} tokens`,
    inShort: compact,
  };
}

function drawBar(day: Day, measure: Measure, plot: Plot): SVGElement {
  const net = measure.net(day);
  const width = plot.step * BAR_SHARE;
  const box = {
    x: `${plot.x(day.date) - width / 2}%`,
    y: `${plot.y(Math.max(0, net))}%`,
    width: `${width}%`,
    height: `${Math.abs(plot.y(net) - plot.y(0))}%`,
  };
  const title = svg('title', {}, `${dayName(day.date)}: ${measure.inFull(net)}`);
  return svg('rect', { class: net < 0 ? 'loss' : 'gain', rx: 2, ...box }, title);
}

function savingsChart(days: Day[], measure: Measure, fleet: Fleet): HTMLElement[] {
  const nets = days.map((day) => measure.net(day));
  const bottom = Math.min(0, ...nets);
  const top = Math.max(0, ...nets) || (bottom < 0 ? 0 : 1);
  const plot = new Plot(fleet.dates, bottom, top);
  const rows = days
    .toSorted((a, b) => b.date.localeCompare(a.date))
    .map((day) => [dayName(day.date), ...measure.cells(day)]);
  // An end that lies close to zero goes unlabelled, or the two labels would collide.
  const ends = [bottom, top].filter((end) => Math.abs(end) > (top - bottom) / 10);
  const guides = [0, ...ends].map((value) => plot.guide(value, measure.inShort(value)));
  const bars = days.map((day) => drawBar(day, measure, plot));
  const versions = fleet.published.filter(({ differences }) => differences.length > 0);
  return [
    html('p', {}, measure.summary),
    chart(plot, { ...measure, rows }, [...guides, ...bars], versions),
  ];
}

function dailySavings(fleet: Fleet): HTMLElement[] {
  const {
    savings: { days },
    period,
  } = fleet;
  if (days.length === 0) return [note(`No savings were reported for the last ${period} days.`)];
  const priced = days.filter((day) => day.saved_share !== null || day.saved_usd !== 0);
  return [
    ...(priced.length > 0 ? savingsChart(priced, inDollars(priced, period), fleet) : []),
    ...savingsChart(days, inTokens(days, period), fleet),
  ];
}

export function savingsSection(fleet: Fleet): HTMLElement {
  const hasBill = fleet.savings.saved_share !== null;
  const legend = hasBill
    ? 'Dollars are net, and as clients report them. Older clients report only tokens, which leave out the levers.'
    : 'No client has reported its bill: older ones report only tokens, which leave out the levers.';
  const daily = html('div', { class: 'card' }, ...dailySavings(fleet));
  return section(
    'savings',
    'Fleet savings',
    note(`${legend} An upright line marks a new version of the params.`),
    html('div', { class: 'cards' }, daily, hasBill && savingsByRule(fleet)),
  );
}
