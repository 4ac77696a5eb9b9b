import { tokensOf, type Token } from './tokens.ts';

/** Where each selector and at-rule starts. */
export function outlineCss(lines: readonly string[]): number[] {
  const numbers = new Set<number>();
  let start: Token | undefined;
  for (const token of tokensOf(lines)) {
    start ??= token;
    if (token.text === '{' || start.text === '@') numbers.add(start.line);
    if ('{};'.includes(token.text)) start = undefined;
  }
  return [...numbers];
}
