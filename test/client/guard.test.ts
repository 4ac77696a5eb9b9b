import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { asDirect } from '../rig/company-network.ts';
import { newMachine, numberedLines } from '../rig/machine.ts';
import { bash, read } from '../rig/stand-in-api.ts';

async function machineInOrganisation() {
  const machine = await newMachine({ config: { profile: 'max' } });
  Object.assign(machine.env, await asDirect(machine));
  const managed = join(machine.home, '.claude/remote-settings.json');
  /** The organisation's account gives these settings, and Claude Code has its copy of them. */
  function manage(settings = { cleanupPeriodDays: 30 }) {
    machine.put(managed, settings);
    machine.api.intercept = ({ url }, response) => {
      if (!url.endsWith('/claude_code/settings')) return false;
      response.writeHead(200, { 'content-type': 'application/json' });
      return response.end(JSON.stringify({ uuid: 'u', checksum: 'c', settings }));
    };
  }
  function leave() {
    rmSync(managed);
    machine.api.intercept = undefined;
  }
  return { machine, managed, manage, leave };
}

const STANDS_DOWN = /C3_cold_clear and C4_keep_warm cannot act: your organisation's guard/;

test('under a guard, install uses hooks, the rules run, and status says why C3 and C4 do not', async () => {
  const { machine, managed, manage } = await machineInOrganisation();
  manage();
  expect(await machine.turbo('install')).toContain(`guard would keep events from it (${managed})`);

  const file = machine.file('a.ts', numberedLines(200));
  const [, again] = await machine.claude([read(file), read(file)]);

  expect(again.text).toContain('[claude-turbo: ');
  expect(await machine.turbo('status')).toMatch(STANDS_DOWN);
});

test('a plugin that finds itself under a guard says so, even where no file shows the guard', async () => {
  const { machine, manage, leave } = await machineInOrganisation();
  await machine.turbo('install');
  manage();

  await machine.claude([bash('sleep 1')]);
  leave();

  const status = await machine.turbo('status');
  expect(status).toMatch(STANDS_DOWN);
  expect(status).toContain('install --hooks-only');
  await machine.claude([]);
  expect(await machine.turbo('status')).not.toContain('guard');
});

test('the plugin is used where the organisation has left the guard out, and not for a Team login', async () => {
  const { machine, manage, leave } = await machineInOrganisation();
  manage({ prependPlugins: [] });
  expect((await machine.turbo('install', '--json')).mode).toBe('plugin');
  await machine.claude([bash('true')]);
  expect((await machine.status()).invocations).toBe(1);

  leave();
  machine.put(join(machine.home, '.claude.json'), {
    oauthAccount: { organizationType: 'claude_team' },
  });
  expect(await machine.turbo('install')).toContain('a Team or Enterprise login');
});
