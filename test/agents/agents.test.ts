import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newMachine } from '../rig/machine.ts';
import { ROOT } from '../rig/pack-client.ts';
import * as drivers from './drivers.ts';

const SUITE = `
for (let order = 1; order <= 150; order++) {
  test(\`the total of order \${order} includes its tax\`, () => expect(order * 2).toBe(order + order));
}
test('a refund lowers the total', () => expect(100 - 30).toBe(71));
`;
const VITEST = `${process.execPath} ${join(ROOT, 'node_modules', 'vitest', 'vitest.mjs')}`;
const FAILURE = ['a refund lowers the total', 'expected 70 to be 71', 'cart.test.js:5', '1 failed'];

const CASES = [
  ['Codex in code mode', 'codex', {}, /"exit_code":1/],
  ['Codex with gpt-5.5', 'codex', { model: 'gpt-5.5' }, /exited with code 1/],
  ['OpenCode', 'opencode', {}, /./],
  ['OpenClaw', 'openclaw', {}, /\(Command exited with code 1\)$/],
];

const pathIn = ({ text }) => /Whole log: (\S+?\.txt)/.exec(text)[1];

test.for(CASES)('%s', async ([name, id, options, exitCode]) => {
  const machine = await newMachine();
  const agent = await drivers[id](machine, options);
  const { api, shell } = agent;
  machine.file('cart.test.js', SUITE);
  machine.file('package.json', { scripts: { test: `${VITEST} run --globals --reporter=verbose` } });
  const settings = readFileSync(agent.config);
  await machine.turbo('install', '--agent', id);

  const echo = (turn) => shell(`echo turn ${turn}`);
  api.script = [shell('npm test'), echo(2), echo(3), echo(4), 'Paused.'];
  await agent.run(false);
  // As after a reboot: the agent has to bring the daemon back.
  await machine.killEverything();
  const fetching = ([log]) => agent.fetch(pathIn(log));
  api.script = [echo(6), shell('npm test -- cart'), fetching, echo(9), 'Done.'];
  await agent.run(true);

  const [log, , , , , secondLog, fetched] = api.results;
  const original = readFileSync(pathIn(log), 'utf8');
  expect(log.text.length).toBeLessThan(0.2 * original.length);
  for (const part of FAILURE) expect(log.text).toContain(part);
  expect(log.text).toMatch(exitCode);
  expect(secondLog.text).toContain('Whole log: ');
  expect(fetched.text.match(/order \d+ includes its tax/g)).toHaveLength(150);

  expect(api.requests).toHaveLength(10);
  const histories = api.requests.map(agent.historyOf);
  histories.reduce((earlier, later) => {
    expect(later.slice(0, earlier.length)).toEqual(earlier);
    return later;
  });

  const stats = await machine.turbo('stats', '--json');
  const [row] = stats.agents;
  expect(stats.agents.map((each) => [each.id, each.requests])).toEqual([[id, 10]]);
  for (const [key, tokens] of Object.entries(row.usage)) {
    expect(tokens).toBe(api.requests.reduce((sum, sent) => sum + agent.tokensOf(sent)[key], 0));
  }
  expect(stats.rules).toContainEqual(
    expect.objectContaining({ id: 'D1_log', fires: 2, overrides: 1 }),
  );
  expect(await machine.countsOf('D1_log')).toEqual({ fires: 0, overrides: 0 });
  expect((await machine.status()).failures).toBe(0);

  await machine.turbo('uninstall');
  expect(readFileSync(agent.config)).toEqual(settings);
  const shorter = Math.round(100 * (1 - log.text.length / original.length));
  console.log(
    `${name}: ${original.length} characters arrived as ${log.text.length} (${shorter}% shorter). ` +
      `10 requests, append-only. Usage in stats and at the API: ${Object.values(row.usage).join(' / ')}`,
  );
});
