import { levelOf } from './level.ts';
import { oddRows } from './odd-rows.ts';
import { placesBy, shapeOf, variablesIn } from './shape.ts';
import { isTrouble } from './trouble.ts';

export const MIN_ALIKE = 6;
/**
 * How frequent a shape must be, against the most frequent one. Sixty lines of one kind among five
 * hundred of another may be the failures, in words that we do not know, unless their level says no.
 */
const MIN_SHARE = { routine: 0.1, none: 0.5 };

/** The places of the lines of each shape that is frequent, and that nothing marks as trouble. */
export function commonShapes(lines: readonly string[]): number[][] {
  const shapes = [...placesBy(lines, shapeOf)].filter(([, alike]) => alike.length >= MIN_ALIKE);
  const hasWords = (shape: string) => /\p{L}/u.test(shape);
  const most = shapes.reduce(
    (count, [shape, alike]) => (hasWords(shape) ? Math.max(count, alike.length) : count),
    0,
  );
  return shapes.flatMap(([shape, alike]) => {
    // A level can be a number, and only then can lines of one shape differ in it.
    const isFirstCalm = isCalm(lines[alike[0] ?? 0] ?? '');
    const mayDiffer = /^<0>|level|lvl|severity/i.test(shape);
    const calm = alike.filter((at) => (mayDiffer ? isCalm(lines[at] ?? '') : isFirstCalm));
    const level = levelOf(lines[calm[0] ?? 0] ?? '') === 'routine' ? 'routine' : 'none';
    const isBracket = /^[\s()[\]{},-]*$/.test(shape);
    return isBracket || calm.length >= Math.max(MIN_ALIKE, most * MIN_SHARE[level]) ? [calm] : [];
  });
}

const isCalm = (line: string) => !isTrouble(line) && levelOf(line) !== 'unknown';

/** Those of some lines of one shape that hold a rare value, as one status 500 among the 200s does. */
export function oddAmong(lines: readonly string[], alike: readonly number[]): Set<number> {
  const rows = alike.map(
    (at) => new Map(variablesIn(lines[at] ?? '').map((value, column) => [String(column), value])),
  );
  const odd = oddRows(rows);
  return new Set(alike.filter((_, index) => odd.has(index)));
}
