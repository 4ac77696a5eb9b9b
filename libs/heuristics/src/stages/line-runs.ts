import { isTrouble } from '../logs/trouble.ts';
import { NOTICE_START, notice, plural } from '../text/notice.ts';
import { isShorter } from './stage.ts';

/** So many equal lines in a row begin a run. */
const WINDOW = 4;
const MIN_HIDDEN_LINES = 6;
const MAX_WINDOW_LENGTH = 2000;

interface Source {
  label: string;
  lines: readonly string[];
  counts: ReadonlyMap<string, number>;
}

/** Finds runs of lines that an earlier text showed. Each line is compared once. */
export class LineRuns {
  private readonly starts = new Map<string, { source: Source; at: number }>();

  /** Takes a text as it is sent, so that no pointer leads to another. */
  note(shown: string, label: string): void {
    const lines = shown.split('\n');
    const counts = new Map<string, number>();
    const source = { label, lines, counts };
    for (const [at, line] of lines.entries()) {
      if (line.length <= MAX_WINDOW_LENGTH) counts.set(line, (counts.get(line) ?? 0) + 1);
      const window = windowAt(lines, at);
      if (window !== undefined) this.starts.set(window, { source, at });
    }
  }

  withPointers(text: string): string {
    const lines = text.split('\n');
    const shown: string[] = [];
    for (let at = 0; at < lines.length;) {
      const window = windowAt(lines, at);
      const found = window === undefined ? undefined : this.starts.get(window);
      let length = 0;
      while (found && mayHide(lines[at + length], found.source.lines[found.at + length])) length++;
      const run = lines.slice(at, at + Math.max(1, length));
      shown.push(found ? pointInto(run, found.source) : run.join('\n'));
      at += run.length;
    }
    return shown.join('\n');
  }
}

function windowAt(lines: readonly string[], at: number): string | undefined {
  const window = lines.slice(at, at + WINDOW);
  const length = window.reduce((sum, line) => sum + line.length, 0);
  return window.length === WINDOW && length <= MAX_WINDOW_LENGTH ? window.join('\n') : undefined;
}

const mayHide = (line: string | undefined, earlier: string | undefined) =>
  line !== undefined && line === earlier && !line.includes(NOTICE_START) && !isTrouble(line);

/** Keeps a line at each end that the source holds only once, so that the run has only one match. */
function pointInto(run: readonly string[], { label, counts }: Source): string {
  const isLandmark = (line: string) => line.trim() !== '' && counts.get(line) === 1;
  const first = run.findIndex(isLandmark);
  const last = run.findLastIndex(isLandmark);
  const hidden = last - first - 1;
  const whole = run.join('\n');
  if (hidden < MIN_HIDDEN_LINES) return whole;
  const pointer = notice(`${plural(hidden, 'line')}, as between these two lines in ${label}`);
  const shorter = [...run.slice(0, first + 1), pointer, ...run.slice(last)].join('\n');
  return isShorter(shorter, whole) ? shorter : whole;
}
