import type { Rule } from '../engine/rule.ts';
import { noteFile, noteNames, notePrompt, type Interests } from '../matches/interests.ts';
import { excerptIfLong } from '../matches/long-lines.ts';
import { CONTEXT_SEPARATOR, runsOfPassages, type Passage } from '../matches/parse.ts';
import { ranked } from '../matches/rank.ts';
import { searchRequestOf } from '../matches/request.ts';
import { groupByFile, tally } from '../matches/tally.ts';
import { linesOf } from '../text/lines.ts';
import { notice } from '../text/notice.ts';
import { isTooLargeToParse } from '../text/size-limit.ts';

/** A line of a log that reports a failure. Source code that merely handles errors is not one. */
const LOGGED_ERROR =
  /^(\d+: ?)?(error|fatal|panic)(\[\w+\])?: |^[^"'`(=]{0,60}\b(ERROR|FATAL|FAILED)\b/;

export const searchRule: Rule<Interests> = {
  id: 'D4_search',
  precedence: 110,
  overrideRisk: 0.2,
  newState: () => ({ words: [], names: [], files: [] }),

  shorten({ call, state, threshold }, result, originalPath) {
    const request = searchRequestOf(call);
    if (!request || isTooLargeToParse(result.text)) return undefined;
    const original = linesOf(result.text);
    const lines = original.map((line) => excerptIfLong(line, request));
    const separator = request.hasContext ? [CONTEXT_SEPARATOR] : [];

    const pieces: string[][] = [];
    let next = 0;
    let leftOut = 0;
    for (const run of original.length > threshold ? runsOfPassages(original, request) : []) {
      const [first, last] = [run[0], run.at(-1)];
      if (!first || !last || countMatches(run) <= threshold) continue;
      const { kept, rest } = choose(ranked(run, request.terms, state), threshold);
      // A search is often for every use of a name, and a small cut does not pay for hiding one.
      if (countMatches(rest) < threshold) continue;

      const shown = [...groupByFile(kept).values()]
        .flatMap((passages) => passages.sort((a, b) => a.at - b.at))
        .flatMap(({ at, count }) => [...separator, ...lines.slice(at, at + count)]);
      pieces.push(lines.slice(next, first.at), shown.slice(separator.length), tally(rest));
      next = last.at + last.count;
      leftOut += countMatches(rest);
    }
    if (leftOut === 0 && lines.every((line, at) => line === original[at])) return undefined;

    const summary = leftOut > 0 ? `best matches shown; ${leftOut} more left out. ` : '';
    const end = notice(`${summary}Whole result: ${originalPath}`);
    return [...pieces.flat(), ...lines.slice(next), end].join('\n');
  },

  observe({ call, state, host }) {
    if (!host.heuristics.D4_search.enabled) return;
    if (call.filePath !== undefined) noteFile(state, call.filePath);
    const { action } = call;
    const code = ('newText' in action ? action.newText : undefined) ?? action.pattern;
    if (code !== undefined) noteNames(state, code);
  },

  onUserPrompt: notePrompt,
};

const countMatches = (passages: readonly Passage[]) =>
  passages.reduce((sum, { matches }) => sum + matches.length, 0);

/** The best passages up to `limit` matches, and every one that reports an error. */
function choose(passages: readonly Passage[], limit: number) {
  const kept: Passage[] = [];
  const rest: Passage[] = [];
  let count = 0;
  for (const passage of passages) {
    const isKept = count < limit || passage.matches.some(({ text }) => LOGGED_ERROR.test(text));
    (isKept ? kept : rest).push(passage);
    count += passage.matches.length;
  }
  return { kept, rest };
}
