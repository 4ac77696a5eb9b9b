import { CATALOGUE, isRuleId } from '@claude-turbo/model-params';
import { dollars, whole } from '../../platform/terminal/formats.ts';
import { safeName } from '../../platform/terminal/printable.ts';
import { CACHE_MISSES } from '../../state/ledger/entries.ts';

export interface RuleCounts {
  id: string;
  fires: number;
  overrides: number;
  saved_usd?: number;
}

export type Rows = [header: string[], ...rows: string[][]];

export const OVERRIDDEN_NOTE =
  'Overridden means that it was a mistake, as when the agent needed what was cut.';

export function labelOf(id: string): string {
  if (isRuleId(id)) return CATALOGUE[id].label;
  return id === CACHE_MISSES ? 'Cache misses that we caused' : safeName(id);
}

/** Leaves out a rule whose counts are those of another's row. */
export const withOwnCounts = <Rule extends { id: string }>(rules: readonly Rule[]) =>
  rules.filter(({ id }) => !isRuleId(id) || !CATALOGUE[id].partOf);

/** A row for each rule that has acted, or has cost or saved anything. */
export function ruleRows<Rule extends RuleCounts>(
  rules: readonly Rule[],
  verbose = false,
  more: Record<string, (rule: Rule) => string> = {},
): Rows {
  const acted = withOwnCounts(rules).filter(({ fires, saved_usd: saved }) => fires > 0 || saved);
  const hasDollars = acted.some(({ saved_usd: saved }) => saved !== undefined);
  const columns: Record<string, (rule: Rule) => string> = {
    [verbose ? 'Rule' : 'What']: ({ id }) => (verbose ? safeName(id) : labelOf(id)),
    Times: ({ fires }) => whole(fires),
    Overridden: ({ overrides }) => whole(overrides),
    ...(hasDollars && { 'Saved, net': ({ saved_usd: saved = 0 }) => dollars(saved) }),
    ...(verbose && more),
  };
  const cells = Object.values(columns);
  const ranked = acted.sort((a, b) => (b.saved_usd ?? 0) - (a.saved_usd ?? 0));
  return [Object.keys(columns), ...ranked.map((rule) => cells.map((cellOf) => cellOf(rule)))];
}
