import { existsSync, utimesSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { expectAppendOnly, failingTestRun, sdkAgent } from '../rig/api-client.ts';
import { installedMachine } from '../rig/machine.ts';
import { bash } from '../rig/stand-in-api.ts';

/** Each has two failing test runs shortened, and returns a function that takes one more turn. */
const CONVERSATIONS = {
  async '--plugin'(machine, outputs) {
    for (const [name, output] of Object.entries(outputs)) machine.file(name, output);
    machine.file('bin/go', '#!/bin/sh\ncat "$2"\nexit 1');
    await machine.sh('chmod +x bin/go');
    machine.env.PATH = `${join(machine.project, 'bin')}${delimiter}${machine.env.PATH}`;
    await machine.claude([bash('go test ./old'), bash('go test ./new')]);
    return () => machine.claude([], { args: ['--continue'] });
  },
  async '--proxy'(machine, outputs) {
    const agent = sdkAgent(machine);
    await agent.turn('go test ./old', outputs.old);
    await agent.turn('go test ./new', outputs.new);
    await agent.turn('ls', 'a');
    return agent.send;
  },
};

test.each(Object.keys(CONVERSATIONS))(
  'with %s, originals can be listed, shown, expanded and cleaned, and the conversation goes on',
  async (mode) => {
    const machine = await installedMachine({ flags: [mode] });
    expect((await machine.tryTurbo(['expand', 'latest'])).stderr).toContain(
      'No originals are saved',
    );
    const newest = failingTestRun('New').replaceAll('(0.00s)\n', '(0.00s)\r\n');
    const goOn = await CONVERSATIONS[mode](machine, { old: failingTestRun('Old'), new: newest });
    // Claude Code puts the exit code above a failed command's output, and trims the end.
    const [above, saved] =
      mode === '--plugin' ? [1, `Exit code 1\n${newest.trimEnd()}`] : [0, newest];

    const [latest, older] = (await machine.turbo('list', '--json')).originals;
    expect(latest).toMatchObject({ rule: 'D1_log', call: 'Bash go test ./new' });
    expect(await machine.turbo('list')).toContain(`\n${older.id.slice(-8)} `);
    expect(await machine.turbo('expand', 'latest')).toBe(saved);
    expect(
      await machine.turbo('expand', older.id.slice(-10), '--lines', `${above + 3}:${above + 4}`),
    ).toBe('=== RUN   TestOld2\n--- PASS: TestOld2 (0.00s)\n');
    const around = await machine.turbo('expand', older.id, '--around', 'want 8');
    expect(around.trimEnd().split('\n').map(parseFloat)).toEqual(
      Array.from({ length: 21 }, (_, n) => above + 112 + n),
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
    const sentBefore = machine.api.requests.length;
    await goOn();
    expect(machine.api.requests).toHaveLength(sentBefore + 1);
    expectAppendOnly(machine.api.requests);
  },
);
