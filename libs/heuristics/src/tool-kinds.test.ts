import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../test/rig/fake-agent.ts';
import type { ToolAdapter } from './tool-kinds.ts';

const CLAUDE_CODE_NAME = new RegExp(
  [
    // "Read them" and "Read it" are the verb. Gradle prints "> Task :", and Glob is a shell node.
    /\b(?:Read(?! them\b| it\b)|Write|Edit|Bash|Grep|(?<!'AnsiCQuoted', ')Glob|LS|Agent|Task(?! :)|Skill)\b/,
    /\b(?:MultiEdit|NotebookEdit|Web(?:Fetch|Search)|ToolSearch|TodoWrite|Task[A-Z]\w+)\b|['"]PowerShell['"]/,
    /\b(?:AskUserQuestion|SendMessage|\w+PlanMode|PreToolUse|PostToolUse)\b|mcp__/,
    /\b(?:file_path|notebook_path|old_string|new_string|output_mode|run_in_background|offset and limit)\b/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

test("no source file names one of Claude Code's tools or their inputs", () => {
  const sources = readdirSync(import.meta.dirname, { recursive: true }).filter((path) =>
    /(?<!\.test)\.ts$/.test(path),
  );
  const mentions = sources.flatMap((path) =>
    readFileSync(join(import.meta.dirname, path), 'utf8')
      .split('\n')
      .flatMap((line, at) => (CLAUDE_CODE_NAME.test(line) ? `${path}:${at + 1}: ${line}` : [])),
  );
  expect(sources.length).toBeGreaterThan(50);
  expect(mentions).toEqual([]);
});

describe('an agent with other tools', () => {
  const FILE = '/project/a.ts';
  const tools: ToolAdapter = {
    actionOf(tool, { target, span, script, query, body }) {
      if (tool === 'peek') return { kind: 'read', file: target, range: span };
      if (tool === 'sh') return { kind: 'shell', command: script.join(' ') };
      if (tool === 'seek') return { kind: 'search', over: 'text', output: 'lines', pattern: query };
      if (tool === 'put') return { kind: 'edit', file: target, content: body };
      return { kind: 'other', output: tool === 'ask' ? 'exact' : undefined };
    },
    withCommand: (input, command) => ({ ...input, script: [command] }),
    incidentalInputs: new Set(['why']),
    words: { read: 'peek', write: 'put', edit: 'patch', range: 'a span' },
    denialText: (_tool, reason) => reason,
    readBytes: (text) => Buffer.byteLength(text),
  };

  function otherAgent(options) {
    const agent = fakeAgent({ tools, ...options });
    const peek = (span?) => {
      const all = agent.files.get(FILE).split('\n');
      const first = span?.first ?? 1;
      const result = { text: all.slice(first - 1).join('\n'), lines: { first, total: all.length } };
      return agent.call('peek', { target: 'a.ts', span }, result);
    };
    const sh = (command, text, result = {}) =>
      agent.call('sh', { script: command.split(' ') }, { text, ...result });
    const put = (body) => agent.call('put', { target: 'a.ts', body }, { text: '' });
    return Object.assign(agent, { peek, sh, put });
  }

  test('is denied a second read, and a workaround counts as an override', async () => {
    const agent = otherAgent({ only: 'H1_redundant_read' });
    agent.files.set(FILE, lines(200));
    await agent.peek();
    expect((await agent.peek({ first: 11 })).text).toContain(
      'lines 11-200 of this file are unchanged since your earlier peek,',
    );
    await agent.sh('cat a.ts', lines(200));
    expect(agent.count('override')).toBe(1);
  });

  test('gets a long file cut and guarded, in its own words', async () => {
    const agent = otherAgent({ only: 'H2_large_read', threshold: 100 });
    agent.files.set(FILE, lines(2000));
    expect((await agent.peek()).text).toContain('Read them with a span, or repeat this peek for');
    expect((await agent.put('x')).text).toContain(
      'a put would erase them. Read them first, use patch, or repeat the put to',
    );
  });

  test('is pointed at what it wrote', async () => {
    const agent = otherAgent({ only: 'D2_diff' });
    agent.files.set(FILE, lines(200));
    await agent.put(lines(200));
    expect((await agent.peek()).text).toContain('the 200 lines of your last put of this file');
  });

  test('gets a rewrite in the shape of its own input', async () => {
    const agent = otherAgent({ only: 'H3_unscoped_test' });
    const output = `${lines(500)}\n--- FAIL: TestCart (0.00s)\nFAIL\nFAIL\tshop\t0.01s`;
    await agent.sh('go test ./...', output, { failed: true });
    const { action, input, context } = await agent.sh('go test ./...', 'ok');
    expect(action).toBe('rewrite');
    expect(input).toEqual({ script: [expect.stringMatching(/^go test .*TestCart/)] });
    expect(context).toContain('only the tests that failed');
  });

  test('is denied a repeated search, whatever its incidental inputs, until it edits', async () => {
    const seek = (agent, why) => agent.call('seek', { query: 'cart', why }, { text: lines(200) });
    const [idle, busy] = [1, 2].map(() => otherAgent({ only: 'H5_redundant_search' }));
    await seek(idle, 'first');
    expect((await seek(idle, 'second')).action).toBe('deny');
    await seek(busy, 'first');
    await busy.put('x');
    expect((await seek(busy, 'second')).action).toBe('pass');
  });

  test.each([
    ['ask', undefined],
    ['Skill', 'P3_large_result'],
    ['Read', 'P3_large_result'],
  ])('has a result of %s judged by its kind, not its name', async (tool, rule) => {
    const agent = otherAgent({ only: 'P3_large_result' });
    expect((await agent.call(tool, {}, { text: lines(2000) })).rule).toBe(rule);
  });

  test("has the user's exclusions matched on its own name for the tool", async () => {
    const isExcluded = ({ tool }) => tool === 'sh';
    const run = (options) => otherAgent(options).sh('find .', lines(2000));
    expect((await run({})).rule).toBe('H7_recursive_listing');
    expect((await run({ isExcluded })).rule).toBeUndefined();
  });
});
