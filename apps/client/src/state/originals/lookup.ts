import type { Paths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import { listOriginals, type Original } from './store.ts';

const LINES_AROUND = 10;

/** `name` is `latest`, an id, a part of one that no other has, or the path from a notice. */
export function findOriginal(paths: Paths, name: string): Original {
  const all = listOriginals(paths);
  const exact =
    name === 'latest' ? all[0] : all.find(({ id, path }) => id === name || path === name);
  const [match, ...others] = exact ? [exact] : all.filter(({ id }) => name && id.includes(name));
  if (others.length > 0) {
    throw new UserError(`${others.length + 1} originals match "${name}". Give more of the id.`);
  }
  if (match) return match;
  throw new UserError(
    all.length === 0
      ? 'No originals are saved.'
      : `No original is called "${name}". It may have expired: "claude-turbo list" shows those kept.`,
  );
}

export interface Selection {
  lines?: [from: number, to: number];
  around?: string;
}

/** The whole text exactly, a range of its lines, or the numbered lines around each place with a text. */
export function selectFrom(text: string, { lines: range, around }: Selection): string {
  if (!range && around === undefined) return text;
  const all = text.split(/(?<=\n)/);
  const [from, to] = range ?? [1, Infinity];
  if (from > all.length) throw new UserError(`The original has only ${all.length} lines.`);
  const lines = all.slice(from - 1, to);
  if (around === undefined) return lines.join('');

  const hits = lines.flatMap((line, at) => (line.includes(around) ? at : []));
  if (hits.length === 0) throw new UserError(`No line of the original holds "${around}".`);
  let next = 0;
  let selected = '';
  for (const hit of hits) {
    if (selected !== '' && hit - LINES_AROUND > next) selected += '--\n';
    next = Math.max(next, hit - LINES_AROUND);
    for (; next <= hit + LINES_AROUND && next < lines.length; next++) {
      selected += `${from + next}\t${lines[next]}`;
    }
  }
  return selected;
}
