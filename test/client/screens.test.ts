import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { widthOf } from '../../apps/client/src/platform/terminal/layout.ts';
import { TranscriptWriter } from '../../demo/transcript-writer.ts';
import { failingTestRun } from '../rig/api-client.ts';
import { installedMachine, numberedLines } from '../rig/machine.ts';
import { ROOT } from '../rig/pack-client.ts';
import { bash, read } from '../rig/stand-in-api.ts';
import { hasTerminal, openTerminal } from '../rig/terminal.ts';

const TITLE = `Mend 日本語 in the checkout ${'and more '.repeat(20)}`.trim();
const RULE_ID = /\b[HPDC]\d_[a-z]/;
const hasShell = (name) =>
  process.env.REQUIRE_TERMINAL || spawnSync(name, ['--version']).status === 0;

let machine, end;

beforeAll(async () => {
  machine = await installedMachine({ onEnd: (ending) => (end = ending) });
  machine.file('bin/go', `#!/bin/sh\ncat <<'END'\n${failingTestRun()}END\nexit 1`);
  await machine.sh('chmod +x bin/go');
  const long = machine.file('long.ts', numberedLines(900));
  const lines = Array.from({ length: 900 }, (_, n) => `export const value${n} = load(${n});`);
  machine.file(
    'uncut.jsonl',
    new TranscriptWriter('c').read('/a.ts', lines).say('Done.').toString(),
  );
  await machine.claude([bash('bin/go test -v'), read(long), bash('true')], { prompt: TITLE });
});
afterAll(() => end());

async function screen(command, env = {}) {
  const { stdout, stderr } = await machine.tryTurbo(command.split(' '), {
    env: { COLUMNS: '', ...env },
  });
  return stdout + stderr;
}

/** A path that is longer than the screen stays whole, on a line of its own. */
const tooWide = (text) =>
  text.split('\n').filter((line) => widthOf(line) > 80 && /\S \S/.test(line));

test('every help fits 80 columns', async () => {
  const help = await screen('--help');
  const commands = [...help.matchAll(/^ {2}(?!help)([a-z]+) /gm)].map(([, name]) => name);
  const helps = await Promise.all(commands.map((name) => screen(`${name} --help`)));
  expect(commands.length).toBeGreaterThan(20);
  expect([help, ...helps].flatMap(tooWide)).toEqual([]);
});

test.for([
  ...[
    'analyze',
    'analyze --verbose',
    'analyze --login subscription',
    'status',
    'doctor',
    'install',
  ],
  ...['rule', 'day', 'project', 'conversation', 'agent'].map((by) => `stats --by ${by}`),
  ...['stats --verbose', 'stats --by session --verbose', 'profile', 'params', 'list', 'sync'],
  ...[
    'explain',
    'explain H2',
    'explain C6',
    'explain nothing',
    'show --side-by-side',
    'stats --by x',
  ],
])('"%s" fits 80 columns', async (command) => {
  const text = await screen(command);
  expect(text).not.toBe('');
  expect(tooWide(text)).toEqual([]);
});

test.for(['--help', 'analyze', 'stats', 'explain D1'])(
  '"%s" says the same with and without colour',
  async (command) => {
    const [plain, coloured] = [await screen(command), await screen(command, { FORCE_COLOR: '1' })];
    expect(plain).not.toContain('\u001b');
    expect(coloured).toContain('\u001b[1m');
    expect(stripVTControlCharacters(coloured)).toBe(plain);
    expect(await screen(command, { FORCE_COLOR: '1', NO_COLOR: '1' })).not.toContain('\u001b');
  },
);

// The machine's own transcript already holds the cut, so analyze gets one that does not.
test.for(['analyze uncut.jsonl', 'stats', 'status'])(
  '%s names a rule by its id only with --verbose, and H2 and D5 share a row',
  async (command) => {
    const [plain, verbose] = [await screen(command), await screen(`${command} --verbose`)];
    expect(plain).toMatch(/^Long files outlined +1 +0/m);
    expect(plain).not.toMatch(RULE_ID);
    expect(verbose).toMatch(/^H2_large_read +1 +0/m);
    expect(verbose + plain).not.toMatch(/D5_code|Outlines made/);
  },
);

test('analyze answers its three questions before any table of the bill', async () => {
  expect(await screen('analyze')).toMatch(
    /^What you spent\n4 requests [^]*\nWhat you would have saved\n[^]*\nWhat to type\n[^]*\nWhere the money went\n/,
  );
  expect(await screen('analyze --since 2999-01-01')).toContain('No requests found since');
});

test("stats names a conversation's project and title, by the local clock", async () => {
  const { conversations, projects } = await machine.turbo('stats', '--json');
  expect(conversations).toMatchObject([{ project: machine.project, title: TITLE.slice(0, 200) }]);
  expect(projects).toMatchObject([{ path: machine.project, requests: 4 }]);

  const inTokyo = new Date(Date.parse(conversations[0].last_active) + 9 * 3_600_000).toISOString();
  const text = await screen('stats --by session', { TZ: 'Asia/Tokyo' });
  expect(text).toContain(
    `\n${inTokyo.slice(0, 16).replace('T', ' ')}  project  Mend 日本語 in the`,
  );
  expect(await screen('stats --by conversation', { TZ: 'Asia/Tokyo' })).toBe(text);

  // Claude Code deletes a transcript after a month, and the ledger lasts longer.
  const withoutTranscripts = { CLAUDE_CONFIG_DIR: join(machine.root, 'empty') };
  expect(await screen('stats --by project', withoutTranscripts)).toMatch(/^project +4 /m);
});

test('explain gives the state here, and a command that does turn the rule off', async () => {
  const text = await screen('explain logs shortened D1');
  expect(text).toMatch(/It is on, by default[^]*acted 1 time/);
  await machine.sh(/^ {2}(claude-turbo config .*)/m.exec(text)[1]);
  expect(await screen('explain D1')).toMatch(/It is off, as you have set it[^]*To turn it on/);
});

test('explain says when this install cannot run a rule', async () => {
  expect(await screen('explain')).toMatch(/P1_sse_heartbeat +needs the proxy\n/);
  expect(await screen('explain P1')).toContain('It needs the proxy');
});

test("the guide's first cut is made", async () => {
  const guide = readFileSync(join(ROOT, 'docs/guides/stats.md'), 'utf8');
  const [, command] = /ask Claude to run this:\s+```sh\n(.*)/.exec(guide);
  const [{ text }] = await (await installedMachine()).claude([bash(command)]);
  expect(text).toContain('[claude-turbo: 498 similar lines]');
});

test('launch says where "--" goes', async () => {
  expect(await screen('launch --lean -p go')).toContain('claude-turbo launch --lean -- -p go');
});

describe('completion', () => {
  const CASES = [
    ['stat', ['stats', 'status']],
    ['stats --b', ['--by']],
    ['stats --by pro', ['project']],
    ['profile s', ['saver', 'standard']],
    ['explain H2', ['H2_large_read']],
    ['codebook ap', ['apply']],
    ['install --agent open', ['openclaw', 'opencode']],
  ];
  const sorted = (text) => text.match(/^\S+/gm).sort();

  test.for(CASES)('bash completes "%s"', async ([typed, expected]) => {
    const found = await machine.sh(`source <(claude-turbo completion bash)
      COMP_WORDS=(claude-turbo ${typed}); COMP_CWORD=${typed.split(' ').length}
      _claude_turbo; printf '%s\\n' "\${COMPREPLY[@]}"`);
    expect(sorted(found)).toEqual(expected);
  });

  test.runIf(hasShell('fish')).for([...CASES, ['analyze lon', ['long.ts']]])(
    'fish completes "%s"',
    async ([typed, expected]) => {
      const script = `claude-turbo completion fish | source; complete -C 'claude-turbo ${typed}'`;
      expect(sorted((await machine.run('fish', ['-c', script])).stdout)).toEqual(expected);
    },
  );

  test.runIf(hasTerminal && hasShell('zsh'))(
    'zsh completes a command, a value and a file',
    async () => {
      machine.put(
        join(machine.home, '.zshrc'),
        'source <(claude-turbo completion zsh); PS1="ready> "',
      );
      const zsh = await openTerminal(machine, ['zsh', '-i']);
      await zsh.waitFor('ready>');
      await zsh.press('claude-turbo anal\t--login su\tlon\t');
      await zsh.waitFor('claude-turbo analyze --login subscription long.ts');
    },
  );
});
