import { clip, linesOf, withoutColour } from '../text/lines.ts';
import { TESTED_LENGTH } from '../text/size-limit.ts';
import { placesBy } from './shape.ts';
import { isTrouble } from './trouble.ts';

const RUNNER_PREFIXES = [
  /[^\t]+\t[^\t]+\t\uFEFF?\d{4}-\d\d-\d\dT[\d:.]+Z ?/, // gh run view --log
  /\d{4}-\d\d-\d\dT[\d:.]+Z /, // CI logs, --timestamps
  /\[[^\]]{1,60}\](?: +\|)? /, // mise, concurrently, act
  /#\d+ \d+\.\d+ /, // BuildKit
  /[\w.-]+ +\| /, // docker compose
  /[\w@/.-]+[: ][\w:-]+: /, // turbo, pnpm --recursive
];
const RUNNER_PREFIX = new RegExp(`^(?:${RUNNER_PREFIXES.map(({ source }) => source).join('|')})`);
const PROGRESS = /\d ?%|\d\/\d|\d ?[kKMG]i?B\b|[\u2800-\u28ff]|^\s*$/;

export interface LogLine {
  /** The line as a terminal would leave it, with no colour. */
  text: string;
  /** Its start, for patterns to test. */
  start: string;
  /** The same without a task runner's prefix. */
  body: string;
}

export function logLinesOf(output: string): LogLine[] {
  return linesOf(withoutColour(output)).map((raw) => {
    const text = withoutOverwrittenProgress(raw);
    const start = clip(text, TESTED_LENGTH).trimEnd();
    return { text, start, body: `${start} `.replace(RUNNER_PREFIX, '').trimEnd() };
  });
}

export const matches = (line: LogLine, pattern: RegExp) =>
  pattern.test(line.body) || (line.body !== line.start && pattern.test(line.start));

/** A carriage return can also hide a real message, so only what looks like progress goes. */
function withoutOverwrittenProgress(line: string): string {
  if (!line.includes('\r')) return line;
  const states = line.split('\r');
  const last = states.findLastIndex((state) => state.trim() !== '');
  // Progress is drawn again and again with the same words, and a message is not.
  const wordsOf = (state: string) => state.match(/\p{L}+/gu)?.join(' ') ?? '';
  const alike = placesBy(states, wordsOf);
  const isDrawnAgain = (words: string) => words === '' || (alike.get(words)?.length ?? 0) > 1;
  const isProgress = (state: string) =>
    PROGRESS.test(clip(state, TESTED_LENGTH)) && isDrawnAgain(wordsOf(state)) && !isTrouble(state);
  return states.filter((state, at) => at >= last || !isProgress(state)).join('\r');
}
