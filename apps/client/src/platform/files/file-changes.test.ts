import { renameSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { nothingChanged, outsideVersion } from './file-changes.ts';

async function project(programs?, files = {}) {
  const { root, put } = scratchHome();
  const at = (name) => join(root, name);
  const file = put('app/src/deep/a.ts');
  const names = `app/.git/HEAD app/.gitignore app/other/b.ts app/node_modules/db/lib/client.d.ts
    node_modules/above/index.d.ts tsconfig.base.json linked/package.json linked/v1/dist/a.d.ts
    linked/v2/dist/a.d.ts linked/node_modules/its-own/a.d.ts tools/package.json tools/bin/tsc
    tools/lib/tsc.js`;
  for (const name of names.split(/\s+/)) put(name);
  put('app/src/tsconfig.json', { compilerOptions: { outDir: 'dist' } });
  for (const [name, text] of Object.entries(files)) put(name, text);
  symlinkSync(put('elsewhere/c.ts'), at('app/src/link.ts'));
  symlinkSync('v1', at('linked/current'));
  symlinkSync(at('linked/current/dist'), at('app/src/linked'));
  await sleep(50);

  const env = { HOME: at('home'), PATH: at('tools/bin') };
  const query = { roots: [at('app/src')], programs, earlierCallId: 'a', since: Date.now() };
  const outside = outsideVersion(query, env);
  const isUnchanged = (builtAt?) =>
    outsideVersion(query, env) === outside && nothingChanged({ ...query, builtAt }, env);
  return { put, at, file, isUnchanged };
}

function repoint({ at }) {
  rmSync(at('linked/current'));
  symlinkSync('v2', at('linked/current'));
}

function swap({ at }) {
  renameSync(at('linked/v1'), at('linked/v0'));
  renameSync(at('linked/v2'), at('linked/v1'));
}

test.each([
  ['nothing', () => undefined, true],
  ['a file outside', ({ put }) => put('app/other/new.ts', 'x'), true],
  ['an edit with its time set back', ({ put, file }) => utimesSync(put(file, 'x'), 0, 0), false],
  ['a new file', ({ put }) => put('app/src/deep/new.ts'), false],
  ['a deletion', ({ file }) => rmSync(file), false],
  ['a rename', ({ file }) => renameSync(file, `${file}x`), false],
  ["a link's target", ({ put }) => put('elsewhere/c.ts', 'x'), false],
  ["the deletion of a link's target", ({ at }) => rmSync(at('elsewhere/c.ts')), false],
  ['a link on the way to a target', repoint, false],
  ['a folder moved into the way', swap, false],
  ['an edit to an ignore file above', ({ put }) => put('app/.gitignore', 'deep'), false],
  ['the deletion of an ignore file above', ({ at }) => rmSync(at('app/.gitignore')), false],
  ["the user's own ignore file", ({ put }) => put('home/.config/git/ignore', 'deep'), false],
])('a search after %s', async (_name, change, unchanged) => {
  const world = await project();
  change(world);
  expect(world.isUnchanged()).toBe(unchanged);
});

test.each([
  ['nothing', [], [], true],
  ['its own output', ['app/src/dist/a.js', 'app/src/a.tsbuildinfo'], [], true],
  ['an edit while it ran', ['app/src/deep/a.ts'], [], false],
  ['code generated while it ran', ['app/other/build/a.ts'], [], false],
  ['a later change to its output', ['app/src/dist/a.js'], ['app/src/dist/a.js'], false],
  ['a change elsewhere in the repository', [], ['app/other/b.ts'], false],
  ['a client generated under node_modules', [], ['app/node_modules/db/lib/client.d.ts'], false],
  ['a change to a package above', [], ['node_modules/above/index.d.ts'], false],
  ['a change to a config above', [], ['tsconfig.base.json'], false],
  ['a change to a linked package', [], ['linked/v1/dist/a.d.ts'], false],
  ['a change to what that imports', [], ['linked/node_modules/its-own/a.d.ts'], false],
  ['a change to the compiler', [], ['tools/lib/tsc.js'], false],
])('a build after %s', async (_name, during, after, unchanged) => {
  const { put, isUnchanged } = await project(['tsc']);
  for (const name of during) put(name, 'x');
  await sleep(10);
  const builtAt = Date.now();
  await sleep(50);
  for (const name of after) put(name, 'y');
  expect(isUnchanged(builtAt)).toBe(unchanged);
});

test.each([
  ['an import from outside', ['tsc'], { 'app/other/b.ts': "import '../../common/a.ts';" }],
  ['a config that points outside', ['tsc'], { 'app/tsconfig.json': { include: ['../common'] } }],
  ['a config above that takes in its own folder', ['tsc'], { 'tsconfig.json': {} }],
  [
    'a config above that extends another',
    ['tsc'],
    { 'tsconfig.base.json': { extends: './a.json' } },
  ],
  ['a program that cannot be found', ['eslint'], {}],
])('a build with %s is never called unchanged', async (_name, programs, files) => {
  expect((await project(programs, files)).isUnchanged(Date.now())).toBe(false);
});
