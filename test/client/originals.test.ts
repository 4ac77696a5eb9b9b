import { existsSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { failingTestRun, sdkAgent } from '../rig/api-client.ts';
import { installedMachine } from '../rig/machine.ts';

test('originals can be listed, shown, expanded and cleaned, and the conversation goes on', async () => {
  const machine = await installedMachine();
  expect((await machine.tryTurbo(['expand', 'latest'])).stderr).toContain('No originals are saved');
  const agent = sdkAgent(machine);
  const newest = failingTestRun('New').replaceAll('(0.00s)\n', '(0.00s)\r\n');
  await agent.turn('go test ./old', failingTestRun('Old'));
  await agent.turn('go test ./new', newest);
  await agent.turn('ls', 'a');

  const [latest, older] = (await machine.turbo('list', '--json')).originals;
  expect(latest).toMatchObject({ rule: 'D1_log', call: 'Bash go test ./new' });
  expect(await machine.turbo('list')).toContain(older.id);
  expect(await machine.turbo('expand', 'latest')).toBe(newest);
  expect(await machine.turbo('expand', older.id.slice(-10), '--lines', '3:4')).toBe(
    '=== RUN   TestOld2\n--- PASS: TestOld2 (0.00s)\n',
  );
  const around = await machine.turbo('expand', older.id, '--around', 'want 8');
  expect(around.trimEnd().split('\n').map(parseFloat)).toEqual(
    Array.from({ length: 21 }, (_, n) => 112 + n),
  );
  expect((await machine.turbo('show', '--json')).sent).toBe(machine.api.results[1].text);
  const beside = await machine.turbo('show', older.id, '--side-by-side');
  expect(beside).toMatch(/--- PASS: TestOld30 \(0.00s\) +</);
  expect(beside).toMatch(/--- FAIL: TestOld \(0.00s\) +\| --- FAIL: TestOld/);

  for (const [args, message] of [
    [['expand', '../config'], 'No original is called'],
    [['expand', 'toolu_'], '2 originals match'],
    [['expand', 'latest', '--lines', '9:3'], 'FIRST:LAST'],
    [['clean', '--older-than', 'soon'], 'such as 30m'],
  ]) {
    expect(await machine.tryTurbo(args)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
  }

  utimesSync(older.path, 0, 0);
  expect((await machine.turbo('clean', '--dry-run', '--json')).removed).toEqual([older.id]);
  expect(existsSync(older.path)).toBe(true);
  expect((await machine.turbo('clean', '--keep', '1', '--json')).removed).toEqual([older.id]);
  await machine.turbo('clean', '--older-than', '0s');
  expect((await machine.turbo('list', '--json')).total).toBe(0);
  await machine.crashAndRecover();
  expect((await agent.send()).stop_reason).toBe('end_turn');
});
