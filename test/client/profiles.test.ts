import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { everydayWork, isCompaction, reading, runOnAndOff, sizeOf } from '../rig/lever-work.ts';
import { installedMachine } from '../rig/machine.ts';
import { bash, sendError } from '../rig/stand-in-api.ts';

test('with hooks only, stats takes its usage from the transcript', async () => {
  const { stats, analysis } = await runOnAndOff(
    await installedMachine({ flags: ['--hooks-only'] }),
    everydayWork,
  );

  expect(Math.abs(analysis.saved_usd / stats.saved_usd - 1)).toBeLessThan(0.05);
});

test('when the API refuses deferred tools, the work goes on and the plugin claims no saving', async () => {
  const machine = await installedMachine();
  machine.api.intercept = ({ raw }, response) => {
    if (!raw.includes('defer_loading')) return false;
    sendError(response, 400, 'invalid_request_error', 'defer_loading is not allowed here');
    return true;
  };

  const [result] = await machine.claude([bash('echo end')]);

  expect(result.text).toBe('end');
  expect((await machine.turbo('stats', '--json')).saved_usd).toBeLessThanOrEqual(0);
});

test.each([
  ['in the settings', { autoCompactWindow: 400_000 }, {}],
  ['in the shell', {}, { CLAUDE_CODE_AUTO_COMPACT_WINDOW: '400000' }],
])("the plugin leaves the user's own budget %s in force", async (_where, settings, env) => {
  const machine = await installedMachine({ settings, config: { profile: 'max' } });

  await machine.claude(
    reading(machine, 0, 30).filter(({ name }) => name === 'Read'),
    { env },
  );

  expect(sizeOf(machine.api.requests.at(-1))).toBeGreaterThan(150_000);
  expect(machine.api.requests.some(isCompaction)).toBe(false);
});

test("with the proxy, the budget follows the profile, and the user's own wins", async () => {
  const own = '{\n  "model": "claude-opus-4-6"\n}\n';
  const machine = await installedMachine({ settings: own, flags: ['--proxy'] });
  const budgetUnder = async (profile) => {
    await machine.turbo('profile', profile);
    return machine.settings().autoCompactWindow;
  };

  expect([
    await budgetUnder('saver'),
    await budgetUnder('standard'),
    await budgetUnder('max'),
  ]).toEqual([200_000, undefined, 150_000]);
  await machine.turbo('uninstall');
  expect(readFileSync(machine.settingsPath, 'utf8')).toBe(own);

  await machine.turbo('install', '--proxy');
  machine.put(machine.settingsPath, { ...machine.settings(), autoCompactWindow: 400_000 });
  expect([await budgetUnder('saver'), await budgetUnder('off')]).toEqual([400_000, 400_000]);
  await machine.turbo('uninstall');
  expect(machine.settings()).toEqual({ model: 'claude-opus-4-6', autoCompactWindow: 400_000 });
});

test("with the proxy, the status line shows savings, context and cache time after the user's own", async () => {
  const own = { type: 'command', command: `echo "it's $(grep -c session_id)"`, padding: 1 };
  const machine = await installedMachine({ settings: { statusLine: own }, flags: ['--proxy'] });
  await machine.claude([]);
  const session_id = machine.api.requests[0].headers['x-claude-code-session-id'];

  const { stdout } = await machine.run('sh', ['-c', machine.settings().statusLine.command], {
    input: JSON.stringify({ session_id }),
  });

  const context = Math.round(sizeOf(machine.api.requests[0]) / 1000);
  expect(stdout).toBe(`it's 1  turbo saved $0.03 · ${context}k context · cache cold in 4m\n`);
  await machine.turbo('install', '--no-status-line');
  await machine.turbo('install');
  expect(machine.settings().statusLine).toEqual(own);
});
