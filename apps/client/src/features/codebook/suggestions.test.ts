import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { oversizedInstructionFiles, PhraseCounter } from './suggestions.ts';

const PHRASE = 'run the tests before you finish';

function topOf(prompts) {
  const counter = new PhraseCounter();
  for (const prompt of prompts) counter.add(prompt);
  return counter.top();
}

test('a phrase counts once for each prompt that it was typed in', () => {
  const prompts = [
    `Fix it. ${PHRASE}. ${PHRASE}.`,
    `<system-reminder>\nThe list is empty now.\n</system-reminder>\n${PHRASE.toUpperCase()}`,
    `${PHRASE}:\n${'the server could not start\n'.repeat(200)}`,
  ];
  expect(topOf(prompts)).toEqual([{ phrase: PHRASE, count: 3 }]);
  expect(topOf(prompts.slice(1))).toEqual([]);
});

test.each([
  `<system-reminder>${PHRASE}</system-reminder>`,
  `<command-name>/review</command-name>\n${PHRASE}`,
  `<local-command-stdout>${PHRASE}`,
  `\`\`\`\n${PHRASE}\n\`\`\``,
  `12:00:01 ERROR boom\n${PHRASE}`,
  `Output:\n${PHRASE}`,
  `TypeError: ${PHRASE}`,
  `This session is being continued. ${PHRASE}`,
])('%j holds none of the user’s words', (prompt) => {
  expect(topOf([prompt, prompt, prompt])).toEqual([]);
});

test('rare phrases are forgotten in a flood, and a frequent one is not', () => {
  const rare = 'this was said long ago';
  const flood = Array.from({ length: 10_000 }, (_, n) =>
    n % 100 === 0 ? PHRASE : `please look at ticket ${n}`,
  );
  expect(topOf([rare, ...flood, rare, rare])).toEqual([{ phrase: PHRASE, count: 100 }]);
});

test('oversized instruction files are listed once each, largest first', () => {
  const { root, put, paths } = scratchHome();
  const own = put('.claude/CLAUDE.md', 'x'.repeat(11_000));
  const large = put('a/CLAUDE.local.md', 'x'.repeat(22_000));
  put('a/CLAUDE.md', 'x'.repeat(10_000));
  expect(oversizedInstructionFiles(paths, [root, join(root, 'a'), large, '/gone'])).toEqual([
    { path: large, bytes: 22_000, tokens: 10_000 },
    { path: own, bytes: 11_000, tokens: 5000 },
  ]);
});
