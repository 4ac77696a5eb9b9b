import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectAppendOnly } from '../rig/api-client.ts';
import { numberedLines } from '../rig/machine.ts';
import { ROOT } from '../rig/pack-client.ts';
import { buildIn, releasedBuild } from '../rig/released.ts';
import { bash, read, write } from '../rig/stand-in-api.ts';
import {
  CLEARED_USES,
  CLEARS_EARLY,
  holdEditedConversation,
} from './client/edited-conversation.ts';
import { machineOf } from './client/machine-of.ts';

const CONTINUE = { args: ['--continue'] };

test.each(['settings', 'shell'])(
  'with a gateway in the %s, 0.1.0 moves to the plugin in mid-conversation, and history stays append-only',
  async (where) => {
    const machine = await machineOf(releasedBuild('0.1.0'), CLEARS_EARLY);
    const gateway = { ANTHROPIC_BASE_URL: `${machine.api.url}/gateway` };
    const usersEnv = where === 'settings' ? gateway : { EDITOR: 'vi' };
    const own = `{\n\t"model": "opus",\n\t"env": ${JSON.stringify(usersEnv)}\n}\n`;
    machine.put(machine.settingsPath, own);
    delete machine.env.ANTHROPIC_BASE_URL;
    if (where === 'shell') Object.assign(machine.env, gateway);
    await machine.turbo('install');
    const { requests } = machine.api;
    const [first, second] = ['a.ts', 'b.ts'].map((name) =>
      machine.file(
        name,
        numberedLines(150, (n) => `// Remark ${n} on the code in ${name}.`),
      ),
    );

    let sentBefore;
    const upgrade = async () => {
      sentBefore = requests.length;
      machine.client = buildIn(ROOT).cli;
      expect(await machine.turbo('install', '--json')).toMatchObject({
        mode: 'plugin',
        handing_over: true,
      });
      expect('ANTHROPIC_BASE_URL' in machine.settings().env).toBe(where === 'settings');
      expect(await machine.turbo('doctor')).toContain('finish the move to the plugin');
    };
    // Claude Code takes a moment to notice that its settings have changed.
    const later = [
      bash('sleep 4'),
      bash('echo open'),
      bash('bin/go test -v ./other'),
      read(first),
      read(first),
    ];
    await holdEditedConversation(machine, [upgrade, ...later]);

    // This conversation starts with both the plugin and the hooks, and outlasts the second install.
    const finish = async () => void (await machine.turbo('install'));
    const steps = [read(second), read(second), finish, bash('sleep 4'), bash('echo moved')];
    const [, reread] = await machine.claude(steps, CONTINUE);
    const env = { ...usersEnv, CLAUDE_CODE_PLUGIN_DIRS: '~/.claude-turbo/runtime' };
    expect(machine.settings()).toEqual({ model: 'opus', env });
    expect((await machine.countsOf('H1_redundant_read')).overrides).toBe(0);
    expect(reread).toMatchObject({ text: expect.stringContaining('claude-turbo'), isError: false });
    expect((await machine.status()).failures).toBe(0);

    const daemon = join(machine.turboHome, 'runtime/claude-turbo-resident.cjs');
    machine.put(daemon, 'process.exit(1)');
    await machine.killEverything();
    await machine.claude([bash('echo down')], CONTINUE);

    expectAppendOnly(requests);
    for (const [at, { url, cleared, usage }] of [...requests.entries()].slice(sentBefore)) {
      const last = requests[at - 1].usage;
      expect([url.startsWith('/gateway/'), cleared], `request ${at}`).toEqual([true, CLEARED_USES]);
      expect(usage.cache_read_input_tokens).toBe(
        last.cache_read_input_tokens + last.cache_creation_input_tokens,
      );
    }
    await machine.turbo('uninstall');
    expect(readFileSync(machine.settingsPath, 'utf8')).toBe(own);
  },
);

test("the proxy's deferral outlasts a compaction and a fork under the plugin", async () => {
  const machine = await machineOf(releasedBuild('0.1.0'));
  await machine.turbo('install');
  await machine.claude([bash('echo one')]);
  machine.client = buildIn(ROOT).cli;
  await machine.turbo('install');

  await machine.claude([], { ...CONTINUE, prompt: '/compact' });
  await machine.claude([bash('echo two')], CONTINUE);
  await machine.claude([bash('echo three')], { args: ['--continue', '--fork-session'] });

  const [first, ...later] = machine.api.requests;
  expect(first.raw.toString()).toContain('Also deferred');
  for (const { body } of later) expect(body.tools).toEqual(first.body.tools);
  expectAppendOnly(later.slice(-3));
});

test('a conversation that is open during the move keeps its guard on a Write', async () => {
  const machine = await machineOf(releasedBuild('0.1.0'));
  await machine.turbo('install');
  const file = machine.file('long.txt', numberedLines(900));
  const upgrade = async () => {
    machine.client = buildIn(ROOT).cli;
    await machine.turbo('install');
  };

  const [, , written] = await machine.claude([
    read(file),
    upgrade,
    bash('sleep 4'),
    write(file, 'new'),
  ]);

  expect(written.text).toContain('You have not seen lines 301-900');
});
