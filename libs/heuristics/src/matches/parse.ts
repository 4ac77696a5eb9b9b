import type { SearchRequest } from './request.ts';

/** One line of output that names a file. In a list of files, `text` is empty. */
export interface Match {
  file: string;
  number?: number;
  text: string;
}

/** Lines that are kept or left out together: a match, or matches with the context around them. */
export interface Passage {
  file: string;
  matches: Match[];
  at: number;
  count: number;
}

export const CONTEXT_SEPARATOR = '--';
const MAX_PREFIX_LENGTH = 400;
const NUMBERED = /^((?:[A-Za-z]:)?[^:\s][^:\t]{0,300}):(\d{1,9}):/;
const UNNUMBERED = /^((?:[A-Za-z]:)?[^:\s]{1,300}):/;
const LISTED = /^(?:[A-Za-z]:)?[^:\s][^:\t]{0,300}$/;
const EXTENSION = /\.\w{1,10}$/;
const SEPARATOR = /[\\/]/;

/** With a space in it, only an extension tells a path from a sentence. */
const isPath = (text: string) =>
  /\p{L}/u.test(text) && (!text.includes(' ') || EXTENSION.test(text));

export function matchIn(line: string, request: SearchRequest): Match | undefined {
  if (request.listsFiles && LISTED.test(line)) {
    return isPath(line) && /[\\/.]/.test(line) ? { file: line, text: '' } : undefined;
  }
  const [prefix = '', file = '', number] = NUMBERED.exec(line) ?? UNNUMBERED.exec(line) ?? [];
  if (!isPath(file)) return undefined;
  // A context line, `a.ts-12-text`, may hold colons of its own.
  if (request.hasContext && (number === undefined || /-\d+-/.test(file))) return undefined;
  const text = line.slice(prefix.length);
  if (number !== undefined) return { file, number: Number(number), text };
  return SEPARATOR.test(file) ? { file, text } : undefined;
}

/** The unbroken runs of matches. Whatever stands between them is not the rule's to touch. */
export function runsOfPassages(lines: readonly string[], request: SearchRequest): Passage[][] {
  const runs: Passage[][] = [];
  let end = 0;
  for (let at = 0; at < lines.length; at = Math.max(at + 1, end)) {
    const match = matchIn(lines[at] ?? '', request);
    if (!match) continue;
    const passage = request.hasContext
      ? withContext(lines, match, { at, floor: end }, request)
      : { file: match.file, matches: [match], at, count: 1 };

    const isSeparated = request.hasContext && lines[end] === CONTEXT_SEPARATOR;
    const run = runs.at(-1);
    if (run && passage.at === end + Number(isSeparated)) run.push(passage);
    else runs.push([passage]);
    end = passage.at + passage.count;
  }
  return runs;
}

function withContext(
  lines: readonly string[],
  first: Match,
  { at, floor }: { at: number; floor: number },
  request: SearchRequest,
): Passage {
  const { file } = first;
  const numberAt = (index: number) => (first.number ?? 0) + index - at;
  // A search tool may give matches a relative path, and their context an absolute one.
  const isContext = (index: number) =>
    lines[index]?.slice(0, MAX_PREFIX_LENGTH).includes(`${file}-${numberAt(index)}-`);

  let [start, end] = [at, at + 1];
  while (start > floor && isContext(start - 1)) start--;
  const matches = [first];
  for (; end < lines.length; end++) {
    if (isContext(end)) continue;
    const match = matchIn(lines[end] ?? '', request);
    if (match?.file !== file || match.number !== numberAt(end)) break;
    matches.push(match);
  }
  return { file, matches, at: start, count: end - start };
}
