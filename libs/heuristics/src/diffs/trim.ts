import { lengthOf, type Gap } from '../pointers/gaps.ts';
import { plural } from '../text/notice.ts';
import { baseName, hasGeneratedName, isGeneratedMark } from './generated.ts';
import { stretchesOf, type FileDiff } from './parse.ts';

/** Git's own default. */
const CONTEXT_LINES = 3;
const MIN_SURPLUS_LINES = 4;
/** A small change, such as one version in a lock file, costs little more than its summary. */
const MIN_BODY_LENGTH = 600;
const MARK_WITHIN_LINES = 5;
const FROM_FIRST_LINE = /^@@ -\S+ \+1[, ]/;
const ASKS_FOR_CONTEXT = /\s(-U|-W|--unified|--function-context|--inter-hunk-context)/;

/** One line for all the hunks of a deleted or generated file, unless the command names the file. */
export function bodyGap(
  lines: readonly string[],
  file: FileDiff,
  command: string,
): Gap | undefined {
  const { path, deleted } = file;
  // What follows a hunk that was cut short may be another command's output.
  const hunks = file.hunks.filter((hunk) => hunk.whole);
  const [first, last] = [hunks[0], hunks.at(-1)];
  if (!first || !last || path === undefined || command.includes(baseName(path))) return undefined;

  const isSigned =
    FROM_FIRST_LINE.test(lines[first.at - 1] ?? '') &&
    lines
      .slice(first.at, first.at + Math.min(first.count, MARK_WITHIN_LINES))
      .some(isGeneratedMark);
  if (!deleted && !isSigned && !hasGeneratedName(path)) return undefined;

  const gap = { at: first.at - 1, count: last.at + last.count - first.at + 1 };
  if (lengthOf(lines, gap) < MIN_BODY_LENGTH) return undefined;
  const body = lines.slice(gap.at, gap.at + gap.count);
  const count = (sign: string) => body.filter((line) => line.startsWith(sign)).length;
  const kind = deleted ? 'deleted' : 'generated';
  return { ...gap, note: `${kind} file, +${count('+')} -${count('-')} lines left out` };
}

/** Context beyond git's default. Each gap is counted in place, so hunk headers stay true. */
export function contextGaps(lines: readonly string[], file: FileDiff, command: string): Gap[] {
  if (ASKS_FOR_CONTEXT.test(command)) return [];
  return file.hunks
    .filter((hunk) => hunk.whole)
    .flatMap((hunk) => {
      const stretches = stretchesOf(lines, hunk);
      return stretches.flatMap(({ at, count, sign }, index) => {
        const above = index === 0 ? 0 : CONTEXT_LINES;
        const below = index === stretches.length - 1 ? 0 : CONTEXT_LINES;
        const surplus = count - above - below;
        if (sign !== ' ' || surplus < MIN_SURPLUS_LINES) return [];
        return [{ at: at + above, count: surplus, note: plural(surplus, 'context line') }];
      });
    });
}
