export const byteLength = (text: string) => Buffer.byteLength(text);

export function countLines(text: string): number {
  let count = 1;
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** A text's lines. A final line break starts no line of its own. */
export function linesOf(text: string): string[] {
  const lines = text.split('\n');
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** The first `length` UTF-16 units at most, never ending inside a character. */
export function clip(text: string, length: number): string {
  if (text.length <= length) return text;
  const splitsPair = (text.codePointAt(length - 1) ?? 0) > 0xffff;
  return text.slice(0, splitsPair ? length - 1 : length);
}

// eslint-disable-next-line no-control-regex -- the escape character is what starts a colour code
const COLOUR_CODE = /\u001b\[[0-9;?]{0,40}[A-Za-z]/g;

export const withoutColour = (text: string) => text.replace(COLOUR_CODE, '');

/** How many lines two texts have in common at their start. */
export function sharedLeadingLines(a: string, b: string): number {
  const [ours, theirs] = [a.split('\n'), b.split('\n')];
  const firstDifference = ours.findIndex((line, at) => line !== theirs[at]);
  return firstDifference === -1 ? ours.length : firstDifference;
}

/** The lines of `text` that `other` does not have. */
export function linesNotIn(text: string, other: string): string {
  const excluded = new Set(other.split('\n'));
  return text
    .split('\n')
    .filter((line) => !excluded.has(line))
    .join('\n');
}
