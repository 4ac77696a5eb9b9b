import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { locatePaths } from '../../apps/client/src/platform/paths.ts';
import { CounterStore } from '../../apps/client/src/state/counters/counter-store.ts';
import { installedMachine, newMachine, numberedLines } from '../rig/machine.ts';
import { H1, serverForTest } from '../rig/server-api.ts';
import { bash, read } from '../rig/stand-in-api.ts';

const OVERRIDES = [45, 2, 2, 2, 2];

async function countH1(machine, fires, overrides) {
  const store = new CounterStore(locatePaths(machine.env));
  const level = { rule: H1, threshold: 1, savedTokens: 9, returnedTokens: 9 };
  for (let n = 0; n < fires; n++) store.count({ kind: 'fire', ...level });
  for (let n = 0; n < overrides; n++) store.count({ kind: 'override', ...level });
  await store.flush();
}

/** A server, and a machine that has reported 30 fires to it. */
async function usedImage() {
  const server = await serverForTest();
  const image = await newMachine({ config: { telemetry_url: server.url } });
  await countH1(image, 30, 0);
  await image.turbo('sync');
  return { server, image };
}

async function expectFiveClones(server, clone) {
  expect(await server.rule(H1)).toMatchObject({ fires: 30 + 500, overrides: 53 });
  expect((await server.retune()).changes.map(({ action }) => action)).not.toContain('loosen');
  expect((await clone.status()).rules[0]).toEqual({ id: H1, fires: 130, overrides: 2 });
}

test('five copies of a folder are five clients, at 10.6%', async () => {
  const { server, image } = await usedImage();
  let clone;
  for (const overrides of OVERRIDES) {
    clone = await newMachine();
    cpSync(image.turboHome, clone.turboHome, { recursive: true });
    await countH1(clone, 100, overrides);
    await clone.turbo('sync');
  }

  await expectFiveClones(server, clone);
  expect(await server.admin('GET', 'clients')).toMatchObject({ clients: 1 + 5, shared_ids: 0 });
});

test('five clones that cannot tell by themselves are told by the server', async () => {
  const { server, image } = await usedImage();
  const files = ['identity', 'counters', 'reported'].map((name) =>
    join(image.turboHome, `${name}.json`),
  );
  const snapshot = files.map((file) => readFileSync(file));
  for (const overrides of OVERRIDES) {
    files.forEach((file, at) => writeFileSync(file, snapshot[at]));
    await countH1(image, 100, overrides);
    await image.turbo('sync');
  }

  await expectFiveClones(server, image);
  expect(await server.admin('GET', 'clients')).toMatchObject({ clients: 5, shared_ids: 1 });
});

test("the server's dollars are those of stats", async () => {
  const server = await serverForTest();
  const machine = await installedMachine({ config: { telemetry_url: server.url } });
  const file = machine.file('a.ts', numberedLines(150));
  await machine.claude([read(file), read(file), bash('true'), bash('echo done')]);
  await machine.turbo('sync');
  await machine.turbo('sync');

  const stats = await machine.turbo('stats', '--json');
  const { saved_usd } = stats.rules.find(({ id }) => id === H1);
  const savings = await server.admin('GET', 'savings');
  expect(saved_usd).toBeGreaterThan(0.001);
  expect((await server.rule(H1)).saved_usd).toBeCloseTo(saved_usd, 4);
  expect(savings.saved_usd).toBeCloseTo(stats.saved_usd, 4);
  expect(savings.cost_usd).toBeCloseTo(stats.cost_usd, 4);
  expect((await server.admin('GET', 'clients')).params_versions).toEqual([
    { version: 1, clients: 1 },
  ]);
});
