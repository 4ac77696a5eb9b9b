import { renameSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { nothingChanged } from './file-changes.ts';

async function project() {
  const { root, put } = scratchHome();
  const file = put('app/src/deep/a.ts');
  put('app/.git/HEAD');
  put('app/other/b.ts');
  symlinkSync(put('elsewhere/c.ts'), join(root, 'app/src/link.ts'));
  await sleep(50);
  const query = { roots: [join(root, 'app/src')], earlierCallId: 'a', since: Date.now() };
  return { put, file, query };
}

test.each([
  ['nothing', () => undefined, true],
  ['a file outside', ({ put }) => put('app/other/b.ts', 'x'), true],
  ['an edit with its time set back', ({ put, file }) => utimesSync(put(file, 'x'), 0, 0), false],
  ['a new file', ({ put }) => put('app/src/deep/new.ts'), false],
  ['a deletion', ({ file }) => rmSync(file), false],
  ['a rename', ({ file }) => renameSync(file, `${file}x`), false],
  ["a link's target", ({ put }) => put('elsewhere/c.ts', 'x'), false],
])('a search after %s', async (_name, change, unchanged) => {
  const world = await project();
  change(world);
  expect(nothingChanged(world.query)).toBe(unchanged);
});

test.each([
  ['its own output', ['app/dist/a.js'], [], true],
  ['an edit while it ran', ['app/src/deep/a.ts'], [], false],
  ['a later change to its output', ['app/dist/a.js'], ['app/dist/a.js'], false],
  ['a change elsewhere in the repository', [], ['app/other/b.ts'], false],
])('a build after %s', async (_name, during, after, unchanged) => {
  const { put, query } = await project();
  for (const name of during) put(name, 'x');
  await sleep(10);
  const builtAt = Date.now();
  await sleep(50);
  for (const name of after) put(name, 'y');
  expect(nothingChanged({ ...query, builtAt })).toBe(unchanged);
});
