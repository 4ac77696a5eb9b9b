import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { expectAppendOnly } from '../rig/api-client.ts';
import { installedMachine, numberedLines } from '../rig/machine.ts';
import { bash, read } from '../rig/stand-in-api.ts';

const turns = (count) => Array.from({ length: count }, (_, n) => bash(`echo turn ${n}`));

/** Runs a conversation in which `outage` begins, and returns how often the module called out after that. */
async function callsAfter(machine, outage) {
  const file = machine.file('a.ts', numberedLines(150));
  const debugFile = join(machine.root, 'debug.log');
  const marker = bash('echo outage');
  let since;
  const begin = async () => {
    await outage();
    since = new Date().toISOString();
  };

  const results = await machine.claude(
    [read(file), read(file), begin, marker, ...turns(10), read(file, { offset: 2 })],
    { args: ['--debug-file', debugFile] },
  );

  expect(results[1].text).toContain('[claude-turbo: ');
  expect(results.at(-1).text).toContain('value150');
  expect(results.filter(({ isError }) => isError)).toEqual([]);
  expectAppendOnly(machine.api.requests);
  const times = machine.api.requests.map(({ at }) => at);
  const gaps = times.slice(1).map((at, before) => Math.round(at - times[before]));
  console.log(`The turns took ${gaps.join(', ')} ms.`);
  return readFileSync(debugFile, 'utf8')
    .split('\n')
    .filter((line) => line >= since && line.includes('$.http.fetch (turbo): PUT')).length;
}

test('with a daemon that can no longer start, only one turn waits for it', async () => {
  const machine = await installedMachine();

  const calls = await callsAfter(machine, async () => {
    machine.put(join(machine.turboHome, 'runtime/claude-turbo-resident.cjs'), 'process.exit(1)');
    await machine.killEverything();
  });

  expect(calls).toBe(1);
});

test('with a daemon that hangs, only one turn waits for it', async () => {
  const machine = await installedMachine();
  const pid = await machine.pid();
  onTestFinished(() => void machine.run('kill', ['-CONT', String(pid)]));

  expect(await callsAfter(machine, () => process.kill(pid, 'SIGSTOP'))).toBe(1);
});

test('a rewritten command says so, even if the daemon hangs while it runs', async () => {
  const machine = await installedMachine({
    config: { heuristics: { D1_log: { enabled: false } } },
  });
  const pid = await machine.pid();
  onTestFinished(() => void machine.run('kill', ['-CONT', String(pid)]));
  machine.file(
    'good.test.js',
    numberedLines(90, (n) => `test('the sum of ${n} things is right', () => {});`),
  );
  machine.file(
    'bad.test.js',
    `import { existsSync } from 'node:fs';
    if (existsSync('stop')) process.kill(${pid}, 'SIGSTOP');
    test('breaks', () => expect(1).toBe(2));`,
  );
  const whole = bash('vitest run --globals --reporter=verbose');

  const [, narrowed, retry] = await machine.claude([
    whole,
    () => void machine.file('stop', ''),
    whole,
    whole,
  ]);

  expect(narrowed.text).not.toContain('90 passed');
  expect(narrowed.system).toContain('a narrower form of your command ran');
  expect(retry.text).toContain('90 passed');
});
