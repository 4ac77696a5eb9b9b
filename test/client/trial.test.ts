import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { installedMachine, newMachine, numberedLines } from '../rig/machine.ts';
import { read, sendError, write } from '../rig/stand-in-api.ts';

const MODEL = ['--model', 'claude-sonnet-4-6'];
const PER_MILLION = {
  input_tokens: 3,
  cache_creation_input_tokens: 3.75,
  cache_read_input_tokens: 0.3,
  output_tokens: 15,
};

/** The stand-in's requests and its bill, for each conversation in turn. */
function conversations({ requests }) {
  const idOf = ({ headers }) => headers['x-claude-code-session-id'];
  return [...new Set(requests.map(idOf))].map((id) => {
    const own = requests.filter((request) => idOf(request) === id);
    const parts = own.flatMap(({ usage }) =>
      Object.entries(PER_MILLION).map(([name, price]) => (usage[name] * price) / 1e6),
    );
    const sent = own.at(-1).raw.toString();
    return { sent, requests: own.length, usd: parts.reduce((sum, part) => sum + part) };
  });
}

async function trial(machine, flags, { task = 'go', claudeArgs = [], env } = {}) {
  const args = ['trial', task, '--yes', '--json', ...flags, '--', ...MODEL, ...claudeArgs];
  const { code, stdout, stderr } = await machine.tryTurbo(args, { env });
  expect(stdout, stderr).not.toBe('');
  return { code, stderr, ...JSON.parse(stdout) };
}

function leftovers({ env, home }) {
  const folders = [env.TMPDIR, join(home, '.claude', 'projects')].filter(existsSync);
  return folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }))
    .filter((name) => /-trial-/.test(name));
}

test('the costs are the bills, and the project and the settings stay as they were', async () => {
  const machine = await newMachine();
  const { api } = machine;
  const settings = { env: { ANTHROPIC_BASE_URL: api.url }, permissions: { allow: ['Write'] } };
  machine.put(machine.settingsPath, settings);
  machine.file('big.ts', numberedLines(1200));
  const steps = (answer) => [
    read('big.ts'),
    [write('answer', answer), write(join(machine.project, 'stray'), 'x')],
    'Done.',
  ];
  api.script = ['right', 'right', 'wrong', 'right'].flatMap(steps);

  const task = 'Say "$(touch pwned)"; --help';
  const check = 'test -f big.ts && grep -q right answer';
  const env = { ANTHROPIC_BASE_URL: undefined };
  const result = await trial(machine, ['--runs', '2', '--check', check], { task, env });

  const bills = conversations(api);
  expect(result.runs.map(({ arm }) => arm)).toEqual(['on', 'off', 'off', 'on']);
  result.runs.forEach(({ arm, cost_usd }, at) => {
    expect(cost_usd).toBeCloseTo(bills[at].usd, 6);
    expect(bills[at].sent).toContain(JSON.stringify(task).slice(1, -1));
    expect(bills[at].sent.includes('compute(900,')).toBe(arm === 'off');
  });
  const saved = (bills[1].usd + bills[2].usd - bills[0].usd - bills[3].usd) / 2;
  expect(result.saved_usd_per_run).toBeCloseTo(saved, 5);
  expect(result).toMatchObject({
    code: 0,
    permission_mode: 'acceptEdits',
    arms: { on: { checks_passed: 2 }, off: { checks_run: 2, checks_passed: 1 } },
  });

  expect(readdirSync(machine.project)).toEqual(['big.ts']);
  expect(machine.settings()).toEqual(settings);
  expect(readdirSync(machine.turboHome)).toEqual(['config.json']);
  expect(leftovers(machine)).toEqual([]);
});

test.each([[[]], [['--proxy']]])(
  'an installed copy acts in neither arm, and counts nothing %j',
  async (flags) => {
    const machine = await installedMachine({ config: { profile: 'saver' }, flags });
    const settings = readFileSync(machine.settingsPath, 'utf8');
    machine.file('big.ts', numberedLines(1200));
    machine.api.script = [read('big.ts'), 'Done.', read('big.ts'), 'Done.'];
    const before = await machine.status();

    expect(await trial(machine, ['--runs', '1'])).toMatchObject({ code: 0, profile: 'saver' });
    const shortened = machine.api.results.map(({ text }) => !text.includes('compute(900,'));
    expect(shortened).toEqual([true, false]);
    const { invocations, api, rules } = before;
    expect(readFileSync(machine.settingsPath, 'utf8')).toBe(settings);
    expect(await machine.status()).toMatchObject({ invocations, api, rules });
    expect(existsSync(join(machine.turboHome, 'ledger'))).toBe(false);
  },
);

test('the cap holds across runs, to within one response', async () => {
  const machine = await newMachine();
  machine.api.script = [
    'Done.',
    ...Array.from({ length: 50 }, () => write('notes', numberedLines(300))),
  ];
  const result = await trial(machine, ['--runs', '3', '--max-usd', '0.3']);

  expect(result.runs.map(({ outcome }) => outcome)).toEqual(['completed', 'capped']);
  expect(result).toMatchObject({ code: 1, stopped: 'cap', pairs: 0, verdict: 'too_few_runs' });
  const [first, second] = conversations(machine.api);
  expect(result.spent_usd).toBeCloseTo(first.usd + second.usd, 5);
  const [, withoutLast] = conversations({ requests: machine.api.requests.slice(0, -1) });
  expect(first.usd + withoutLast.usd).toBeLessThan(0.3);
});

test('a refused request ends the trial, with its reason', async () => {
  const machine = await newMachine();
  machine.api.intercept = (_, response) => {
    sendError(response, 400, 'invalid_request_error', 'No such model');
    return true;
  };
  const result = await trial(machine, []);
  expect(result).toMatchObject({ code: 1, stopped: 'failure', runs: [{ outcome: 'failed' }] });
  expect(result.stderr).toContain('No such model');
});

test('without a confirmation, or with bad input, nothing runs', async () => {
  const machine = await newMachine();
  const refusals = [
    [['go'], /acceptEdits[^]*at most \$5\.00[^]*add --yes/],
    [['go', '--', '--dangerously-skip-permissions'], /bypassPermissions/],
    [['go', '--yes', '--', '--max-budget-usd=99'], /--max-budget-usd cannot be passed/],
    [['fix', 'it', '--yes'], /in quotes/],
    [['go', '--yes', '--max-usd', '0'], /above zero/],
  ];
  for (const [args, message] of refusals) {
    const { code, stderr } = await machine.tryTurbo(['trial', ...args], { input: 'y\n' });
    expect(stderr).toMatch(message);
    expect(code).toBe(1);
  }
  expect(machine.api.requests).toEqual([]);
});

test('Ctrl-C ends the run and its daemon, and removes the copies', async () => {
  const machine = await newMachine();
  const args = ['trial', 'go', '--yes'];
  const child = spawn(process.env.PACKED_CLIENT, args, { cwd: machine.project, env: machine.env });
  let port;
  machine.api.intercept = () => {
    const workspace = readdirSync(machine.env.TMPDIR).find((name) => name.includes('-trial-'));
    const endpoint = join(
      machine.env.TMPDIR,
      workspace,
      '001/claude-turbo/runs/one-run-trial/endpoint.json',
    );
    ({ port } = JSON.parse(readFileSync(endpoint, 'utf8')));
    return child.kill('SIGINT');
  };
  const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, 'exit')]);

  expect(stdout).toContain('The trial was interrupted.');
  expect(code).toBe(130);
  expect(leftovers(machine)).toEqual([]);
  await expect(fetch(`http://127.0.0.1:${port}`)).rejects.toThrow();
});
