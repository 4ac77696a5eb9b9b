import { expect, test } from 'vitest';
import { readFixture } from '../released/fixture-files.ts';
import { SURFACE } from '../released/surface/surface.ts';
import { ROOT } from '../rig/pack-client.ts';
import { buildIn, RELEASES } from '../rig/released.ts';

const build = { ...buildIn(ROOT), cli: process.env.PACKED_CLIENT };
const pinned = RELEASES.map(({ version }) => JSON.parse(readFixture(version, 'surface.json')));
const parts = new Set(pinned.flatMap(Object.keys));

test.each([...parts])('none of the released %s is gone', async (part) => {
  const released = pinned.flatMap((surface) => surface[part] ?? []);

  const present = new Set(await SURFACE[part](build));

  expect(released).not.toEqual([]);
  expect(released.filter((name) => !present.has(name))).toEqual([]);
});
