import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectAppendOnly } from '../rig/api-client.ts';
import { installedMachine, newMachine, numberedLines } from '../rig/machine.ts';
import { read } from '../rig/stand-in-api.ts';

const OWN = '{\n  "outputStyle": "Explanatory"\n}\n';
const lastRequest = ({ api }) => api.requests.at(-1).raw.toString();

test("the chosen style is in Claude Code's request, and off gives back the user's own", async () => {
  const machine = await newMachine();
  await machine.claude([]);
  const { system } = machine.api.requests[0].body;
  machine.put(machine.settingsPath, OWN);

  await machine.turbo('style', 'chat');
  await machine.turbo('style', 'coding');
  await machine.claude([]);

  expect(lastRequest(machine)).toContain('Do not announce or narrate tool calls');
  expect(lastRequest(machine)).not.toMatch(/Give the answer first|Written by claude-turbo/);
  const kept = machine.api.requests.at(-1).body.system.at(-1).text;
  for (const heading of system.at(-1).text.match(/^# .*/gm)) expect(kept).toContain(heading);
  await machine.turbo('style', 'off');
  expect(readFileSync(machine.settingsPath, 'utf8')).toBe(OWN);
  expect(existsSync(join(machine.home, '.claude/output-styles'))).toBe(false);
});

test('slash commands are found, cost nothing until used, and go with uninstall', async () => {
  const machine = await newMachine();
  await machine.sh('mkdir -p ~/.claude ~/dotfiles && ln -s ~/dotfiles ~/.claude/commands');
  await machine.turbo('style', 'chat');
  await machine.turbo('install', '--slash-commands');
  await machine.turbo('install');

  await machine.claude([], { prompt: '/turbo-status', tools: '' });
  expect(lastRequest(machine)).toContain(`Daemon:     127.0.0.1:${machine.port}`);
  expect(lastRequest(machine)).not.toContain('turbo-codebook');
  await machine.claude([], { prompt: '/turbo-style coding' });
  expect(lastRequest(machine)).toContain('asks for this reply style: coding');
  await machine.claude([], { prompt: '/turbo-codebook' });
  expect(lastRequest(machine)).toContain('this conversation, this project, or everywhere');

  await machine.turbo('uninstall');
  const left = readdirSync(join(machine.home, '.claude'));
  expect(left.filter((name) => /^(output-styles|settings\.json)$/.test(name))).toEqual([]);
  expect(readdirSync(join(machine.home, '.claude/commands'))).toEqual([]);
});

test('launch turns the product on for a run, resumes intact, and leaves the settings untouched', async () => {
  const machine = await newMachine();
  machine.put(machine.settingsPath, OWN);
  const file = machine.file('a.ts', numberedLines(150));
  const ownSettings = JSON.stringify({ env: { MINE: 'kept' } });

  machine.api.script = [
    read(file),
    read(file),
    { name: 'Bash', input: { command: 'printenv MINE' } },
  ];
  await machine.turbo(
    'launch',
    '--',
    '-p',
    'go',
    '--settings',
    ownSettings,
    '--allowedTools',
    'Bash',
  );
  await machine.turbo('launch', '--', '-p', 'more', '--continue', '--allowedTools', 'Bash');

  expect(machine.api.results.slice(1)).toMatchObject([
    { isError: false, text: expect.stringContaining('claude-turbo') },
    { text: 'kept' },
  ]);
  expectAppendOnly(machine.api.requests);
  expect(readFileSync(machine.settingsPath, 'utf8')).toBe(OWN);
  expect(await machine.status()).toMatchObject({
    installed: false,
    running: false,
    api: { requests: 5 },
  });
  expect(readdirSync(join(machine.turboHome, 'runs'))).toEqual([]);
  expect((await machine.tryTurbo(['launch', '--', '--no-such-option'])).code).toBe(1);
});

test.each(['--plugin', '--proxy'])(
  'launch --lean leaves out the task and plan tools, also over an install with %s',
  async (mode) => {
    const machine = await installedMachine({ flags: [mode] });
    machine.env.CLAUDE_CODE_ENABLE_TODO_TOOLS = '1';
    const taskTools = /TaskCreate|TodoWrite|EnterPlanMode/;

    await machine.turbo('launch', '--', '-p', 'go');
    expect(lastRequest(machine)).toMatch(taskTools);
    await machine.turbo('launch', '--lean', '--', '-p', 'go');

    expect(lastRequest(machine)).not.toMatch(taskTools);
    expect(await machine.countsOf('C2_tool_prefix')).toEqual({ fires: 2, overrides: 0 });
  },
);

test('config sets, gets and validates, and an exclusion reaches the rules', async () => {
  const machine = await installedMachine();
  const threshold = 'heuristics.H2_large_read.threshold';
  const refusal = async (...args) => (await machine.tryTurbo(['config', ...args])).stderr;

  expect(await machine.turbo('config', 'get', threshold)).toBe('300\n');
  await machine.turbo('config', 'set', threshold, '500');
  await machine.turbo('config', 'set', 'telemetry_token', '123');
  await machine.turbo('config', 'set', 'exclude.paths', '*.sql');
  expect(await refusal('set', threshold, '5')).toContain('must be a whole number from 50 to 2000');
  expect(await refusal('set', 'telemetry_enable', 'false')).toContain('is not a setting');
  expect(await machine.turbo('config', 'get', '--json')).toMatchObject({
    telemetry_token: '123',
    heuristics: { H2_large_read: { threshold: 500 } },
    exclude: { paths: ['*.sql'] },
  });

  const file = machine.file('db/schema.sql', numberedLines(150));
  const [first, second] = await machine.claude([read(file), read(file)]);
  expect(second.text).toBe(first.text);

  machine.configure({ colour: true });
  expect(await machine.tryTurbo(['config', 'validate'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('colour'),
  });
  await machine.turbo('config', 'unset', 'colour');
  await machine.turbo('config', 'validate');
  const schema = JSON.parse(
    readFileSync(join(machine.turboHome, 'runtime/config.schema.json'), 'utf8'),
  );
  expect(schema.additionalProperties).toBe(false);
  expect(schema.properties.heuristics.properties.H2_large_read.properties.threshold).toMatchObject({
    minimum: 50,
  });
});

test('--help opens with the six commands that matter first', async () => {
  const help = await (await newMachine()).turbo('--help');
  const [, firstGroup] = /\nStart here:\n(.*?)\n\n/s.exec(help);
  expect(firstGroup.match(/^ {2}\w+/gm).map((name) => name.trim())).toEqual([
    'analyze',
    'install',
    'status',
    'stats',
    'explain',
    'profile',
  ]);
  expect(help.match(/^[A-Z][\w ]+:$/gm).slice(0, 2)).toEqual(['Options:', 'Start here:']);
});
