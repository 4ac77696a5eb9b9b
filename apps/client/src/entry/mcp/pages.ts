import { UserError } from '../../platform/user-error.ts';

/** In characters. It is well under the size at which Claude Code moves a result to a file. */
export const PAGE_SIZE = 20_000;

/** A part of a text, ending with a whole line where it can, and a notice if more follows. */
export function pageOf(text: string, offset = 0): string {
  if (offset > 0 && offset >= text.length) {
    throw new UserError(`The offset is past the end: there are ${text.length} characters.`);
  }
  if (text.length - offset <= PAGE_SIZE) return text.slice(offset);
  const most = text.slice(offset, offset + PAGE_SIZE).replace(/[\ud800-\udbff]$/, '');
  const page = most.slice(0, most.lastIndexOf('\n') + 1) || most;
  const next = offset + page.length;
  return `${page}\n[claude-turbo: ${text.length - next} more characters. Call again with offset ${next}.]`;
}
