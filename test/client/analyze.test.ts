import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { USUAL_RARE_TOOLS } from '../../apps/client/src/agents/claude-code/lever-tools.ts';
import { longConversation } from '../../demo/long-sample.ts';
import { TranscriptWriter } from '../../demo/transcript-writer.ts';
import { newMachine } from '../rig/machine.ts';

async function machineWithHistory() {
  const machine = await newMachine();
  const transcript = join(machine.home, '.claude/projects/shop/a.jsonl');
  machine.put(transcript, longConversation('a').toString());
  return { ...machine, transcript };
}

const sum = (items, key) => items.reduce((soFar, item) => soFar + item[key], 0);
const firesOf = ({ rules }, id) => rules.find((rule) => rule.id === id).fires;

it('reports every profile from one run, in figures that add up', async () => {
  const machine = await machineWithHistory();
  const own = await machine.turbo('analyze', '--json');
  const max = await machine.turbo('analyze', '--profile', 'max', '--json');

  expect([own.profile, max.profile]).toEqual(['standard', 'max']);
  expect(max.profiles).toEqual(own.profiles);
  const [off, standard, saver, boldest] = own.profiles;
  expect(off).toMatchObject({ saved_usd: 0, cost_usd: own.baseline_usd });
  expect([own.saved_usd, max.saved_usd]).toEqual([standard.saved_usd, boldest.saved_usd]);
  expect(saver.saved_usd).toBeGreaterThan(standard.saved_usd);
  expect(sum(max.rules, 'saved_usd')).toBeCloseTo(max.saved_usd, 4);
  for (const list of ['by_price_class', 'by_project', 'by_model']) {
    expect(sum(own.breakdown[list], 'cost_usd')).toBeCloseTo(own.cost_usd, 4);
  }
  expect(own.breakdown.idle_cache_misses.requests).toBe(2);

  const narrow = { env: { COLUMNS: '80' } };
  const lines = (await machine.tryTurbo(['analyze', '--profile', 'max'], narrow)).stdout.split(
    '\n',
  );
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
  expect(lines.length).toBeLessThan(60);
});

it('sets every saving against the login and the model that are asked for, or the present ones', async () => {
  const machine = await machineWithHistory();
  const own = await machine.turbo('analyze', '--json');
  const asked = ['--login', 'subscription', '--model', 'fable-5-1'];
  const other = await machine.turbo('analyze', ...asked, '--json');

  expect(own).toMatchObject({ login: 'key', model: own.breakdown.by_model[0].name });
  expect(other).toMatchObject({
    model: 'claude-fable-5-1',
    cost_usd: own.cost_usd,
    with_keep_warm: null,
  });
  expect(other.baseline_usd).not.toBeCloseTo(own.baseline_usd, 0);
  const share = `${((100 * other.saved_usd) / other.baseline_usd).toFixed(1)}%`;
  const text = await machine.turbo('analyze', ...asked, '--html', 'page.html');
  for (const report of [text, readFileSync(join(machine.project, 'page.html'), 'utf8')]) {
    expect(report).toContain('a subscription and claude-fable-5-1');
    expect(report).toContain(share);
  }
});

it('gives commands that work, and drops them once they are in force', async () => {
  const machine = await machineWithHistory();
  const { changes } = await machine.turbo('analyze', '--json');
  const { command } = changes.find((change) => change.command.endsWith('profile saver'));
  for (const step of command.split(' && ')) await machine.turbo(...step.split(' ').slice(1));

  const after = await machine.turbo('analyze', '--json');
  expect(after.setup).toEqual({ profile: 'saver', install: 'plugin', own_context_budget: false });
  expect(after.changes.map((change) => change.command).join()).not.toMatch(/install|saver/);
});

it("credits no lever that the user's setup rules out", async () => {
  const machine = await machineWithHistory();
  machine.put(machine.settingsPath, { autoCompactWindow: 500_000 });
  await machine.turbo('install', '--no-daemon');

  const analysis = await machine.turbo('analyze', '--profile', 'max', '--json');
  expect(analysis.profiles.map((profile) => profile.modelled_usd)).toEqual([0, 0, 0, 0]);
  expect(firesOf(analysis, 'C1_context_budget')).toBe(0);
  expect(analysis.changes[0].command).toBe('claude-turbo install --plugin');
});

it('writes a page that stands alone, with names kept as text', async () => {
  const machine = await newMachine();
  const writer = new TranscriptWriter('c', { cwd: '/<script>alert(1)' });
  const transcript = machine.file(
    'a.jsonl',
    writer.call('<img src=x>', {}, 'ok').say('a').toString(),
  );
  await machine.turbo('analyze', transcript, '--html', 'page.html', '--json');

  const page = readFileSync(join(machine.project, 'page.html'), 'utf8');
  expect(page).toContain('&#60;script&#62;alert(1)');
  expect(page).toContain('<svg');
  expect(page).not.toMatch(/<script|<img|<link|url\(|https?:|NaN/);
});

it('refuses a wrong profile or page, and leaves a transcript alone', async () => {
  const machine = await machineWithHistory();
  const before = readFileSync(machine.transcript, 'utf8');
  for (const [args, message] of [
    [['--profile', 'turbo'], 'off, standard, saver, max'],
    [['--login', 'oauth'], 'key, subscription'],
    [['--model', 'gpt'], 'No price is known for the model "gpt"'],
    [['--html', machine.transcript], 'name of a transcript'],
    [['--html', machine.home], 'it is a folder'],
    [['--html', 'gone/page.html'], 'Cannot write the page'],
  ]) {
    const result = await machine.tryTurbo(['analyze', ...args]);
    expect(result).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
  }
  expect(readFileSync(machine.transcript, 'utf8')).toBe(before);
});

it('assumes the schemas that the real Claude Code sends, and two of them for a subagent', async () => {
  const machine = await newMachine();
  const task = {
    description: 'Look',
    prompt: 'Look around.',
    subagent_type: 'general-purpose',
    run_in_background: false,
  };
  await machine.claude([{ name: 'Agent', input: task }]);

  const SCHEMA_BYTES = Object.fromEntries(USUAL_RARE_TOOLS.map(({ name, bytes }) => [name, bytes]));
  const rareTools = ({ body }) => body.tools.filter(({ name }) => name in SCHEMA_BYTES);
  const { requests } = machine.api;
  expect(rareTools(requests[0])).toHaveLength(4);
  for (const tool of rareTools(requests[0])) {
    expect(Buffer.byteLength(JSON.stringify(tool)) / SCHEMA_BYTES[tool.name]).toBeCloseTo(1, 1);
  }
  const namesOf = (tools) => tools.map(({ name }) => name).sort();
  expect(
    namesOf(rareTools(requests.find(({ headers }) => headers['x-claude-code-agent-id']))),
  ).toEqual(namesOf(USUAL_RARE_TOOLS.filter(({ inSubagents }) => inSubagents)));
});

it("suggests repeated phrases and oversized instruction files, and follows the user's exclusions", async () => {
  const machine = await machineWithHistory();
  const instructions = machine.put(
    join(machine.home, '.claude/CLAUDE.md'),
    'Be careful. '.repeat(1000),
  );
  const prompt = (n, isMeta, content) =>
    JSON.stringify({ type: 'user', uuid: `u${n}`, isMeta, message: { role: 'user', content } });
  const prompts = [1, 2, 3].flatMap((n) => [
    prompt(n, false, 'Run the tests and mend what fails.'),
    prompt(n + 3, true, 'This is the text of a slash command.'),
  ]);
  machine.put(join(machine.home, '.claude/projects/shop/b.jsonl'), `${prompts.join('\n')}\n`);
  const before = await machine.turbo('analyze', '--json');
  machine.configure({ exclude: { tools: ['*'] } });

  const { suggestions, profiles } = await machine.turbo('analyze', '--json');

  const phrases = suggestions.repeated_phrases.map(({ phrase }) => phrase);
  expect(phrases).toContain('run the tests and mend what fails');
  expect(phrases.join()).not.toContain('slash command');
  expect(suggestions.oversized_instruction_files).toMatchObject([
    { path: instructions, bytes: 12_000 },
  ]);
  expect(before.profiles[1].replayed_usd).toBeGreaterThan(0);
  expect(profiles[1].replayed_usd).toBe(0);
  expect(await machine.turbo('install')).toMatch(/\n\n[^\n]*\$\d[^\n]*\n$/);
});

it('counts only what came after --since, and its days add up', async () => {
  const machine = await machineWithHistory();
  const first = await machine.turbo('analyze', '--profile', 'max', '--json');
  const later = longConversation('b').toString().replaceAll('2026-01-05', '2026-01-09');
  machine.put(join(machine.transcript, '../b.jsonl'), later);

  const both = await machine.turbo('analyze', '--profile', 'max', '--json');
  const since = await machine.turbo(
    'analyze',
    '--profile',
    'max',
    '--since',
    '2026-01-07',
    '--json',
  );

  expect(both.days.map(({ date }) => date)).toEqual(['2026-01-05', '2026-01-09']);
  expect(since.days).toEqual([both.days[1]]);
  expect(since.requests).toBe(both.requests - first.requests);
  for (const key of ['cost_usd', 'baseline_usd', 'saved_usd']) {
    expect(since[key]).toBeGreaterThan(0);
    expect(since[key]).toBeCloseTo(both[key] - first[key], 3);
    expect(sum(both.days, key)).toBeCloseTo(both[key], 3);
  }
});
