import type { Change, Difference, RuleParams } from './answers.ts';
import { html } from './dom.ts';
import { count } from './format.ts';

const FIELDS = ['enabled', 'weight', 'threshold'] as const;

export function compare(id: string, from: RuleParams, to: RuleParams): Difference[] {
  return FIELDS.filter((field) => from[field] !== to[field]).map((field) => ({
    id,
    field,
    from: from[field],
    to: to[field],
  }));
}

function describeValue(value: Difference['from']): string {
  if (value === null) return 'none';
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  return count(value);
}

function chip({ field, from, to }: Difference): HTMLElement {
  const before = `${field === 'probe' ? 'probe at threshold' : field} ${describeValue(from)} → `;
  return html('span', { class: 'chip' }, before, html('strong', {}, describeValue(to)));
}

/** One entry for each rule: what differs, and the policy's reason where it gave one. */
export function differenceList(differences: Difference[], changes: Change[] = []): HTMLElement {
  const ids = new Set([...differences, ...changes].map((entry) => entry.id));
  const items = [...ids]
    .sort()
    .map((id) =>
      html(
        'li',
        {},
        html('code', {}, id),
        ...differences.filter((difference) => difference.id === id).map(chip),
        ...changes.filter((change) => change.id === id).map(({ reason }) => html('p', {}, reason)),
      ),
    );
  return html('ul', { class: 'differences' }, ...items);
}
