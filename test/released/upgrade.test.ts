import { beforeAll, describe, expect, test } from 'vitest';
import { expectAppendOnly } from '../rig/api-client.ts';
import { numberedLines } from '../rig/machine.ts';
import { ROOT } from '../rig/pack-client.ts';
import { createDatabase } from '../rig/postgres.ts';
import { buildIn, RELEASES, releasedBuild } from '../rig/released.ts';
import { H1 } from '../rig/server-api.ts';
import { bash, read } from '../rig/stand-in-api.ts';
import {
  CLEARED_USES,
  CLEARS_EARLY,
  holdEditedConversation,
} from './client/edited-conversation.ts';
import { machineOf } from './client/machine-of.ts';
import { serverOf } from './server/server-of.ts';

/** Has H1 fire once and be overridden, and then syncs. */
async function overrideAndSync(machine, name) {
  const file = machine.file(
    name,
    numberedLines(150, (n) => `// Remark ${n} on the code in ${name}.`),
  );
  await machine.claude([read(file), read(file), read(file)]);
  return machine.turbo('sync', '--json');
}

describe.each(RELEASES)('beside $version', ({ version }) => {
  const builds = { current: buildIn(ROOT) };
  beforeAll(() => void (builds.released = releasedBuild(version)));

  test.each([
    ['released', 'current'],
    ['current', 'released'],
  ])('the %s client syncs with the %s server', async (ofClient, ofServer) => {
    const INGEST_TOKEN = 'for-the-fleet';
    const server = await serverOf(builds[ofServer], { INGEST_TOKEN });
    const machine = await machineOf(builds[ofClient]);
    await machine.turbo(
      'install',
      '--telemetry-url',
      server.url,
      '--telemetry-token',
      INGEST_TOKEN,
    );
    await server.admin('PUT', 'heuristics/H2_large_read/pin', { threshold: 800 });

    expect(await overrideAndSync(machine, 'a.ts')).toMatchObject({ sent: true, params_version: 2 });

    expect(await server.rule(H1)).toMatchObject({ fires: 1, overrides: 1 });
    const { heuristics } = await machine.turbo('params', '--json');
    expect(heuristics.H2_large_read.threshold).toBe(800);
    expect((await machine.status()).telemetry).toMatchObject({
      last_error: null,
      pinned_key: expect.any(String),
    });
  });

  test('a fleet that upgrades its server and then a client counts nothing twice', async () => {
    const DATABASE_URL = await createDatabase();
    const before = await serverOf(builds.released, { DATABASE_URL });
    const machine = await machineOf(builds.released);
    await machine.turbo('install', '--telemetry-url', before.url);
    await overrideAndSync(machine, 'a.ts');
    await before.stop();

    const server = await serverOf(builds.current, { DATABASE_URL, PORT: new URL(before.url).port });
    await overrideAndSync(machine, 'b.ts');
    machine.client = builds.current.cli;
    await machine.turbo('install');
    await server.admin('PUT', 'heuristics/H2_large_read/pin', { threshold: 800 });
    await overrideAndSync(machine, 'c.ts');

    expect(await server.rule(H1)).toMatchObject({ fires: 3, overrides: 3 });
    expect((await server.admin('GET', 'savings')).clients).toBe(1);
    // The client has pinned the old server's key, and would refuse params signed with another.
    const { heuristics } = await machine.turbo('params', '--json');
    expect(heuristics.H2_large_read.threshold).toBe(800);
  });

  test.each([
    ['proxy', ['--proxy']],
    ['plugin', []],
  ])(
    'Claude Code goes on after an upgrade to the %s with its history and its cache intact',
    async (mode, flags) => {
      const machine = await machineOf(builds.released, CLEARS_EARLY);
      await machine.turbo('install', ...flags);
      await holdEditedConversation(machine);
      const { requests } = machine.api;
      const sentBefore = requests.length;

      machine.client = builds.current.cli;
      await machine.turbo('install');
      await machine.claude([bash('echo upgraded')], { args: ['--continue'] });

      expectAppendOnly(requests);
      const [last, next] = requests.slice(sentBefore - 1).map(({ usage }) => usage);
      expect(next.cache_read_input_tokens).toBe(
        last.cache_read_input_tokens + last.cache_creation_input_tokens,
      );
      expect(requests.slice(sentBefore).map(({ cleared }) => cleared)).toEqual([
        CLEARED_USES,
        CLEARED_USES,
      ]);
      expect(await machine.status()).toMatchObject({ mode, failures: 0 });
    },
  );
});
