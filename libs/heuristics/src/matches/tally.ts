import { notice, plural } from '../text/notice.ts';
import type { Passage } from './parse.ts';

const MAX_NAMED_LENGTH = 3000;
const MAX_NUMBERS_PER_FILE = 24;

export function groupByFile(passages: readonly Passage[]): Map<string, Passage[]> {
  const files = new Map<string, Passage[]>();
  for (const passage of passages) {
    const group = files.get(passage.file) ?? [];
    group.push(passage);
    files.set(passage.file, group);
  }
  return files;
}

/** Names the files of the passages left out, a line per folder, for as long as that is cheap. */
export function tally(passages: readonly Passage[]): string[] {
  const folders = new Map<string, string[]>();
  let length = 0;
  let unnamed = 0;
  for (const [file, group] of groupByFile(passages)) {
    if (length > MAX_NAMED_LENGTH) {
      unnamed++;
      continue;
    }
    const folder = file.slice(0, Math.max(file.lastIndexOf('/'), file.lastIndexOf('\\')) + 1);
    const entry = file.slice(folder.length) + describeLines(group);
    const entries = folders.get(folder) ?? [];
    length += entry.length + (entries.length === 0 ? notice(folder).length : 0);
    folders.set(folder, [...entries, entry]);
  }
  const notes = [...folders].map(([folder, all]) => `also in ${folder || './'} ${all.join(', ')}`);
  if (unnamed > 0) notes.push(`and in ${plural(unnamed, 'more file')}`);
  return notes.map(notice);
}

function describeLines(passages: readonly Passage[]): string {
  const matches = passages.flatMap((passage) => passage.matches);
  const numbers = matches.flatMap(({ number }) => number ?? []).sort((a, b) => a - b);
  if (numbers.length === matches.length && numbers.length <= MAX_NUMBERS_PER_FILE) {
    return `:${numbers.join(',')}`;
  }
  return matches.every(({ text }) => text === '') ? '' : ` (×${matches.length})`;
}
