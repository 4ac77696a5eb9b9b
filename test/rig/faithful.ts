import { expect } from 'vitest';

export const isNotice = (line) => line.startsWith('[claude-turbo: ') && line.endsWith(']');

// eslint-disable-next-line no-control-regex -- colour codes start with the escape character
const plain = (text) => text.replace(/\u001b\[[0-9;?]*[A-Za-z]/g, '');

/**
 * What every shortening promises: it is shorter, splits no character, states itself, saves the
 * original exactly, and each line that is not a notice is a line of the input, colour codes aside.
 * The lines keep their order unless the rule is one that `ranks`.
 */
export function expectFaithful(agent, original, shown, { ranks = false } = {}) {
  if (shown === original) return;
  expect(Buffer.byteLength(shown)).toBeLessThan(Buffer.byteLength(original));
  expect(shown.isWellFormed() || !original.isWellFormed()).toBe(true);
  expect([...agent.originals.values()].at(-1)).toBe(original);

  const input = plain(original).split('\n');
  const lines = plain(shown).split('\n');
  expect(lines.some(isNotice)).toBe(true);
  let next = 0;
  for (const line of lines.filter((candidate) => !isNotice(candidate))) {
    const at = input.indexOf(line, ranks ? 0 : next);
    expect(at, `not a line of the input, or out of order: ${line}`).not.toBe(-1);
    next = at + 1;
  }
}
