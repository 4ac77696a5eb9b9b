import { clip } from '../text/lines.ts';
import { notice } from '../text/notice.ts';
import { matchIn } from './parse.ts';
import type { SearchRequest } from './request.ts';

/** Longer than a paragraph of prose, which the model may want to edit. */
const MAX_LINE_LENGTH = 2000;
const EXCERPT_LENGTH = 240;
const LEAD_LENGTH = 80;

/** A match in minified code or bulk data is reduced to its location and what stands around it. */
export function excerptIfLong(line: string, request: SearchRequest): string {
  const match = line.length > MAX_LINE_LENGTH ? matchIn(line, request) : undefined;
  if (!match) return line;
  const { file, number, text } = match;
  const lowerCase = text.toLowerCase();
  const found = request.terms.map((term) => lowerCase.indexOf(term)).find((at) => at !== -1) ?? 0;
  const start = clip(text, Math.max(0, found - LEAD_LENGTH)).length;
  const excerpt = JSON.stringify(clip(text.slice(start), EXCERPT_LENGTH));
  const location = number === undefined ? file : `${file}:${number}`;
  return notice(
    `${location} matches in a line of ${text.length} characters, which holds ${excerpt}`,
  );
}
