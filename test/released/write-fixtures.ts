// Run by `npm run release:fixtures`. It is a test file only because the rig needs Vitest around it.
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { expect, onTestFailed, test } from 'vitest';
import { RELEASES, releasedBuild } from '../rig/released.ts';
import { writeClientFixture } from './client/write-client-fixture.ts';
import { fixturePath } from './fixture-files.ts';
import { writeServerFixture } from './server/write-server-fixture.ts';
import { SURFACE } from './surface/surface.ts';

const { version } = RELEASES.at(-1);

function jsonCommandsNotRun(surface) {
  const run = new Set(surface['JSON keys'].map((key) => key.split(':')[0]));
  return surface['commands and flags']
    .flatMap((name) => /^(.*) --json$/.exec(name)?.[1] ?? [])
    .filter((command) => !run.has(command));
}

test(`write the fixtures of ${version}`, async () => {
  if (existsSync(fixturePath(version))) {
    throw new Error(`${version} has its fixtures. Add the new release to test/rig/released.ts.`);
  }
  const build = releasedBuild(version);
  mkdirSync(fixturePath(version));
  onTestFailed(() => rmSync(fixturePath(version), { recursive: true }));

  await writeClientFixture(version, build);
  await writeServerFixture(version, build);
  const surface = {};
  for (const [part, namesIn] of Object.entries(SURFACE)) {
    surface[part] = [...new Set(await namesIn(build))].sort();
  }
  expect(jsonCommandsNotRun(surface), 'Add these to surface/json-keys.ts').toEqual([]);
  writeFileSync(fixturePath(version, 'surface.json'), `${JSON.stringify(surface, null, 2)}\n`);
});
