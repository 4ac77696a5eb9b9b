import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectAppendOnly } from '../rig/api-client.ts';
import { numberedLines } from '../rig/machine.ts';
import { ROOT } from '../rig/pack-client.ts';
import { buildIn, releasedBuild } from '../rig/released.ts';
import { bash, read } from '../rig/stand-in-api.ts';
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
        base_url_stays: where === 'settings',
      });
      expect(await machine.turbo('doctor')).toBe('Nothing is wrong.\n');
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
    const env = { ...usersEnv, CLAUDE_CODE_PLUGIN_DIRS: '~/.claude-turbo/runtime' };
    await expect.poll(machine.settings, { timeout: 15_000 }).toEqual({ model: 'opus', env });

    const [, reread] = await machine.claude([read(second), read(second)], CONTINUE);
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
