import type { Dollars } from './answers.ts';
import { html, type Child } from './dom.ts';
import type { Fleet } from './fleet.ts';
import { dollars, percent } from './format.ts';
import { bar, note, table } from './parts.ts';

const CENT = 0.01;

/** The share is of what the bill would have been, as the fleet's own share is. */
export function shareOfBill(usd: number, fleet: Dollars): number | undefined {
  return fleet.saved_share === null ? undefined : usd / (fleet.cost_usd + fleet.saved_usd);
}

export function savingsByRule({ heuristics, savings }: Fleet): HTMLElement {
  const rules = heuristics
    .filter((rule) => rule.saved_usd !== 0)
    .sort((a, b) => b.saved_usd - a.saved_usd);
  const largest = Math.max(...rules.map((rule) => Math.abs(rule.saved_usd)));
  const row = (name: Child, usd: number) => [
    name,
    dollars(usd),
    percent(shareOfBill(usd, savings) ?? 0),
  ];
  const rows = rules.map(({ id, title, saved_usd }) =>
    row(html('div', {}, html('code', { title }, id), bar(saved_usd / largest)), saved_usd),
  );
  const rest = rules.reduce((left, rule) => left - rule.saved_usd, savings.saved_usd);
  if (Math.abs(rest) >= CENT) rows.push(row('Not from one rule', rest));
  const name = 'By rule and lever, all time';
  return html(
    'div',
    { class: 'card' },
    html('h3', {}, name),
    rows.length > 0
      ? table(name, ['Rule', 'Saved', 'Of bill'], rows)
      : note('No rule has saved or lost anything yet.'),
    savings.uncounted_usd > 0 &&
      note(
        `The figures leave out ${dollars(savings.uncounted_usd)} that clients reported beyond their daily allowance.`,
      ),
  );
}
