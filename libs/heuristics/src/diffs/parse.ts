/** The lines of a hunk under its `@@` header, counted from 0. */
export interface Hunk {
  at: number;
  count: number;
  /** False when there are fewer lines than its header says, as after `| head`. */
  whole: boolean;
}

export interface FileDiff {
  /** Undefined where git quotes the name, or the file was renamed. */
  path: string | undefined;
  deleted: boolean;
  /** The header lines that tell nothing beyond the `diff --git` line. */
  redundant: number[];
  hunks: Hunk[];
}

const FILE_START = 'diff --git ';
const FILE_HEADER =
  /^(index |--- |\+\+\+ |(old|new|new file|deleted file) mode |(dis)?similarity |rename |copy )/;
/** An index line with a mode other than the usual one tells of a link, a submodule or a script. */
const PLAIN_INDEX = /^index [\da-f]{4,64}\.\.[\da-f]{4,64}( 100644)?$/;
const HUNK_HEADER = /^@@ -\d{1,9}(?:,(\d{1,9}))? \+\d{1,9}(?:,(\d{1,9}))? @@/;

export const hasDiff = (text: string) =>
  text.startsWith(FILE_START) || text.includes(`\n${FILE_START}`);

/** The files of every git diff among the lines. Hunks end by their counts, not by their looks. */
export function parseDiff(lines: readonly string[]): FileDiff[] {
  const files: FileDiff[] = [];
  for (let at = 0; at < lines.length;) {
    const first = lines[at++] ?? '';
    if (!first.startsWith(FILE_START)) continue;
    const path = pathIn(first.slice(FILE_START.length));
    const file: FileDiff = { path, deleted: false, redundant: [], hunks: [] };
    files.push(file);

    for (; FILE_HEADER.test(lines[at] ?? ''); at++) {
      const line = lines[at] ?? '';
      file.deleted ||= line.startsWith('deleted file');
      const namesFile = path !== undefined && /^(---|\+\+\+) /.test(line) && line.endsWith(path);
      if (namesFile || PLAIN_INDEX.test(line)) file.redundant.push(at);
    }
    for (let hunk = hunkAt(lines, at); hunk; hunk = hunkAt(lines, at)) {
      file.hunks.push(hunk);
      at = hunk.at + hunk.count;
    }
  }
  return files;
}

/** `a/x b/x` gives `x`. Both halves are equally long, which settles names with spaces. */
function pathIn(names: string): string | undefined {
  const half = (names.length - 1) / 2;
  const [before, after] = [names.slice(0, half), names.slice(half + 1)];
  if (before === after) return after;
  return /^\w\//.test(before) && before.slice(1) === after.slice(1) ? after.slice(2) : undefined;
}

function hunkAt(lines: readonly string[], header: number): Hunk | undefined {
  const counts = HUNK_HEADER.exec(lines[header] ?? '');
  if (!counts) return undefined;
  let [before, after] = [Number(counts[1] ?? 1), Number(counts[2] ?? 1)];
  let end = header + 1;
  for (; end < lines.length; end++) {
    const sign = lines[end]?.[0];
    if (sign === '-' && before > 0) before--;
    else if (sign === '+' && after > 0) after--;
    else if (sign === ' ' && before > 0 && after > 0) [before, after] = [before - 1, after - 1];
    else if (sign !== '\\') break;
  }
  return { at: header + 1, count: end - header - 1, whole: before === 0 && after === 0 };
}

/** The stretches of a hunk whose lines all start with the same sign. */
export function stretchesOf(lines: readonly string[], hunk: Hunk) {
  const stretches: { at: number; count: number; sign: string }[] = [];
  for (let at = hunk.at; at < hunk.at + hunk.count; at++) {
    const sign = lines[at]?.[0] ?? '';
    const last = stretches.at(-1);
    if (last?.sign === sign) last.count++;
    else stretches.push({ at, count: 1, sign });
  }
  return stretches;
}
