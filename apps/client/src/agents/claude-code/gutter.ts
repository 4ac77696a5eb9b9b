// The gutter is the line number that Claude Code puts before each line of a file that it shows.

import { countLines } from '@claude-turbo/heuristics';

const GUTTER = /^ *(\d{1,9})(?:→|\t|$)/;
const ANNOUNCES_SNIPPET = /has been updated\. Here's the result of running `cat -n`/;
const SNIPPET_GUTTER = /^ {0,8}(\d{1,9})[→\t]/;

/** The size of a Read result, with a number and a tab before each line. */
export function readBytes(text: string, firstLine: number): number {
  const last = firstLine + countLines(text) - 1;
  let bytes = Buffer.byteLength(text) + (last - firstLine + 1);
  for (let power = 1; power <= Math.min(last, Number.MAX_SAFE_INTEGER); power *= 10)
    bytes += last - Math.max(firstLine, power) + 1;
  return bytes;
}

/** In a Read result, the file's lines are the first run of consecutively numbered ones. */
export function withoutGutter(sent: string) {
  const lines: string[] = [];
  let reminders = '';
  let first = 0;
  for (const row of sent.split('\n')) {
    const gutter = GUTTER.exec(row);
    if (gutter && lines.length === 0) first = Number(gutter[1]);
    if (gutter && Number(gutter[1]) === first + lines.length) {
      lines.push(row.slice(gutter[0].length));
    } else {
      reminders += `${row}\n`;
    }
  }
  return lines.length > 0 ? { text: lines.join('\n'), first, reminders } : undefined;
}

/** The line numbers in the snippet that older releases print after an Edit or Write. */
export function echoedLines([announcement = '', ...rows]: readonly string[]): number[] {
  if (!ANNOUNCES_SNIPPET.test(announcement)) return [];
  const numbers: number[] = [];
  for (const row of rows) {
    const gutter = SNIPPET_GUTTER.exec(row);
    if (!gutter) break;
    numbers.push(Number(gutter[1]));
  }
  return numbers;
}
