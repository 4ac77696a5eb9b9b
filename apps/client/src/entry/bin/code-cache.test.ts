import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { runBundle } from './code-cache.ts';

/** V8 takes a cache for any source of the same length, so the two releases are equally long. */
const release = (name) => `require('node:fs').writeFileSync(__dirname + '/ran', '${name}');`;

test.each([
  ['was made of another release', 'old', (cache) => cache],
  ['is cut off', 'new', (cache) => cache.subarray(0, cache.length / 2)],
  ['is damaged', 'new', (cache) => Buffer.from(cache).fill(0xff, 60)],
  ['is empty', 'new', () => ''],
])('a cache that %s is not used', (_name, madeOf, spoil) => {
  const { root, put } = scratchHome();
  put('cli.bundle.cjs', release(madeOf));
  const cache = spoil(runBundle(`${root}/cli.cjs`)());

  // Under another name, since V8 would not look at a cache for what it has just compiled.
  put('next/cli.cache', cache);
  put('next/cli.bundle.cjs', release('new'));
  runBundle(`${root}/next/cli.cjs`);

  expect(readFileSync(`${root}/next/ran`, 'utf8')).toBe('new');
});
