import { tokensOf, type Token } from './tokens.ts';

const MAX_DEPTH = 3;

/** The keys of the outer three levels. An object in an array is known by its first key alone. */
export function outlineJson(lines: readonly string[]): number[] {
  const numbers = new Set<number>();
  const open: { isArray: boolean; keys: number }[] = [];
  let previous: Token | undefined;
  for (const token of tokensOf(lines)) {
    const { text } = token;
    const object = open.at(-1);
    if (text === '{' || text === '[') {
      open.push({ isArray: text === '[', keys: 0 });
    } else if (text === '}' || text === ']') {
      open.pop();
    } else if (text === ':' && object && previous && open.length <= MAX_DEPTH) {
      const inItem = open.some(({ isArray }) => isArray);
      if (!inItem || (object.keys === 0 && open.at(-2)?.isArray)) numbers.add(previous.line);
      object.keys++;
    }
    previous = token;
  }
  return [...numbers];
}
