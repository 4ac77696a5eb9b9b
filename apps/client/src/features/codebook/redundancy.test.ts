import { expect, test } from 'vitest';
import { findRepeats } from './redundancy.ts';

test.each([
  ['Always run the linter.', '- Please run the **linter**!', 1],
  ["Don't push to main.", 'Fix it. Never push to main.', 1],
  ['Use pnpm as the package manager.', '- package_manager=pnpm', 1],
  ['Push to main.', 'Never push to main.', 0],
  ['Tabs, not spaces.', 'Spaces, not tabs.', 0],
  ['Run `ls -r` first.', 'Run `ls -R` first.', 0],
  ['Write it in C++.', 'Write it in C.', 0],
  ['```\nmake all\n```', '```\nmake all\n```', 0],
])('%j and %j have %i repeats', (first, second, count) => {
  const texts = [first, second].map((text) => ({ name: 'text', text }));
  expect(findRepeats(texts)).toHaveLength(count);
});
