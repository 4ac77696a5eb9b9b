import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newMachine, numberedLines } from '../rig/machine.ts';

const TOOLS = ['check_redundancy', 'compress_identity', 'derive_codebook', 'expand', 'stats'];
const PREFIX = 'mcp__claude-turbo__';
const call = (tool, input = {}) => ({ name: PREFIX + tool, input });

test('Claude Code lists and calls all five tools', async () => {
  const machine = await newMachine();
  const original = machine.put(
    join(machine.turboHome, 'originals', 'conversation', 'toolu_1.txt'),
    numberedLines(2000),
  );
  const outside = machine.put(join(machine.home, 'diary.txt'), 'Never push to main.');
  machine.file('CLAUDE.md', '# Git\n\n- Never push to main.\n- The default branch is trunk.\n');
  symlinkSync(outside, join(machine.project, 'CLAUDE.local.md'));
  await machine.sh('claude mcp add claude-turbo -- claude-turbo mcp');

  const calls = [
    call('expand', { id: original, lines: '2:3' }),
    call('expand', { id: 'latest' }),
    call('expand', { id: outside }),
    call('stats', { since: '7d' }),
    call('derive_codebook'),
    call('compress_identity', { text: 'You are a patient tutor. Never give the answer.' }),
    call('check_redundancy', { texts: ["Fix the bug. Don't push to main."] }),
  ];
  const results = await machine.claude(calls, {
    tools: 'mcp__claude-turbo',
    env: { ENABLE_TOOL_SEARCH: 'false' },
  });

  const listed = machine.api.requests.at(-1).body.tools.filter(({ name }) => name.includes(PREFIX));
  expect(listed.map(({ name }) => name.slice(PREFIX.length)).sort()).toEqual(TOOLS);
  expect(JSON.stringify(listed).length).toBeLessThan(1800);

  const [range, page, refused, stats, codebook, identity, repeats] = results.map(
    ({ text }) => text,
  );
  expect(results.filter(({ isError }) => isError)).toEqual([results[2]]);
  expect(range).toContain(numberedLines(3).split('\n').slice(1, 3).join('\n'));
  expect(page).toContain(numberedLines(400));
  expect(page).toMatch(/Call again with offset 19\d{3}\./);
  expect(refused).toContain('No original is called');
  expect(stats).toContain('Nothing has been recorded');
  expect(codebook).toContain('Line 4: default_branch=trunk');
  expect(identity).toContain('role=patient tutor. Never give the answer.');
  expect(repeats).toMatch(/2 times: text 1 line 1, \S+CLAUDE.md line 3 \(under Git\)/);
  expect(repeats).toContain('CLAUDE.local.md links outside the project');
});
