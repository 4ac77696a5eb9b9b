import { shapeOf } from './shape.ts';

/** One of many like records: its values, as text, by field. */
export type Row = ReadonlyMap<string, string>;

const RARE_SHARE = 0.1;
/** A field with more values than this holds ids or measures, not states. */
const MAX_STATES = 5;
/** How many times the 90th percentile a number must be to stand out. */
const OUTLIER_FACTOR = 10;

/** The rows that stand out: by a rare state, by being the first in a state, or by an odd value. */
export function oddRows(rows: readonly Row[]): Set<number> {
  const fields = new Map<string, Map<string, number[]>>();
  for (const [at, row] of rows.entries()) {
    for (const [field, value] of row) {
      const values = fields.get(field) ?? new Map<string, number[]>();
      const holders = values.get(value) ?? [];
      holders.push(at);
      fields.set(field, values.set(value, holders));
    }
  }

  const rare = Math.max(1, rows.length * RARE_SHARE);
  const odd = [...fields.values()].flatMap((values) => {
    const groups = [...values.values()];
    const hasUsualValue = groups.some(({ length }) => length >= rows.length * (1 - 2 * RARE_SHARE));
    if (values.size > MAX_STATES && !hasUsualValue)
      return [...outliers(values), ...oddlyShaped(values, rare)];
    return groups.flatMap((holders) => (holders.length <= rare ? holders : holders.slice(0, 1)));
  });
  return new Set(odd);
}

/** Where most values are alike but for their numbers, or are in plain ASCII, those that are not. */
function oddlyShaped(values: ReadonlyMap<string, number[]>, rare: number): number[] {
  const scriptOf = (value: string) => String(/\P{ASCII}|\\u[\da-f]{4}/iu.test(value));
  return [shapeOf, scriptOf].flatMap((kindOf) => {
    const kinds = new Map<string, number[]>();
    let count = 0;
    for (const [value, holders] of values) {
      const kind = kindOf(value);
      const known = kinds.get(kind) ?? [];
      for (const at of holders) known.push(at);
      kinds.set(kind, known);
      count += holders.length;
    }
    const sizes = [...kinds.values()].map(({ length }) => length);
    const alone = sizes.filter((size) => size === 1).length;
    // A field in which most values are of a kind of their own holds names, and none of those is odd.
    if (alone > count / 2) return [];
    const most = sizes.reduce((a, b) => Math.max(a, b), 0);
    const limit = Math.max(1, Math.min(rare, most / 2));
    return [...kinds.values()].filter(({ length }) => length <= limit).flat();
  });
}

function outliers(values: ReadonlyMap<string, number[]>): number[] {
  const sizeOf = (value: string) => Math.abs(Number(value));
  const sizes = Float64Array.from([...values.keys()].map(sizeOf).filter(Number.isFinite)).sort();
  const usual = sizes[Math.floor((sizes.length - 1) * (1 - RARE_SHARE))] ?? Infinity;
  return [...values].flatMap(([value, at]) => (sizeOf(value) > usual * OUTLIER_FACTOR ? at : []));
}
