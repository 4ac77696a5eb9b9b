import { RULE_IDS } from '@claude-turbo/model-params';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectAppendOnly } from '../rig/api-client.ts';
import { numberedLines } from '../rig/machine.ts';
import { ROOT } from '../rig/pack-client.ts';
import { createDatabase } from '../rig/postgres.ts';
import { buildIn, RELEASES, releasedBuild } from '../rig/released.ts';
import { H1 } from '../rig/server-api.ts';
import { bash, read } from '../rig/stand-in-api.ts';
import { countFires } from './client/count-fires.ts';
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

  test('every rule is counted once while the server is upgraded, downgraded and upgraded', async () => {
    const env = { DATABASE_URL: await createDatabase() };
    let server = await serverOf(builds.released, env);
    env.PORT = new URL(server.url).port;
    const machine = await machineOf(builds.current, { telemetry_url: server.url });
    const replaceServer = async (build) => {
      await server.stop();
      server = await serverOf(build, env);
    };
    const work = async () => {
      await countFires(machine, RULE_IDS);
      await machine.turbo('sync');
      await machine.turbo('sync');
      const { heuristics } = await server.admin('GET', 'heuristics');
      const { tokens_saved } = await server.admin('GET', 'savings');
      const fires = Object.fromEntries(heuristics.map(({ id, fires }) => [id, fires]));
      return [fires[H1], fires.C4_keep_warm, fires.C6_skill_list, tokens_saved / RULE_IDS.length];
    };

    expect(await work()).toEqual([1, 0, undefined, 10]);
    await replaceServer(builds.current);
    expect(await work()).toEqual([2, 2, 2, 20]);
    // This server goes on serving the params of rules that it would refuse in a report.
    await replaceServer(builds.released);
    expect((await server.params()).heuristics).toHaveProperty('C6_skill_list');
    expect(await work()).toEqual([3, 2, undefined, 30]);
    await replaceServer(builds.current);
    expect(await work()).toEqual([4, 4, 4, 40]);
  });

  test('a client that is upgraded after its server learns the format, though the params are the same', async () => {
    const server = await serverOf(builds.current);
    const machine = await machineOf(builds.released, { telemetry_url: server.url });
    await machine.turbo('sync');

    machine.client = builds.current.cli;
    await countFires(machine, ['C6_skill_list']);
    expect(await machine.turbo('sync', '--json')).toMatchObject({ params_changed: false });
    await machine.turbo('sync');

    expect(await server.rule('C6_skill_list')).toMatchObject({ fires: 1 });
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
