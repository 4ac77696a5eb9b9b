import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';
import { expectFaithful, isNotice } from '../../../../test/rig/faithful.ts';
import { runs } from '../../../../test/rig/seed.ts';
import { diffRule } from './d2-diff.ts';

const FILE = '/project/src/a.ts';
const TEXT = lines(200);
const newAgent = (options) => fakeAgent({ only: 'D2_diff', threshold: 512, ...options });
const write = (agent, content, result = {}) =>
  agent.call('Write', { file_path: FILE, content }, { text: '', partial: true, ...result });
const readAs = (agent, text, range, options) => {
  agent.files.set(FILE, text);
  return agent.read(FILE, range, options);
};

/** The file as the model can tell it from a shortened Read and the text that it points at. */
function rebuild(shown, earlier) {
  if (shown.includes('exactly the')) return earlier;
  const rebuilt = [];
  for (const line of shown.split('\n')) {
    const pointer = /^\[claude-turbo: L(\d+)\S* = lines (\d+)(?:-(\d+))? of/.exec(line);
    if (isNotice(line) && !pointer) continue;
    const [, number, text] = pointer ?? /^L(\d+): (.*)$/s.exec(line);
    expect(Number(number)).toBe(rebuilt.length + 1);
    if (pointer) rebuilt.push(...earlier.split('\n').slice(text - 1, pointer[3] ?? text));
    else rebuilt.push(text);
  }
  return rebuilt.join('\n');
}

/** A list of changes, each of which removes some lines and puts others in their place. */
const edits = fc.array(
  fc.tuple(fc.nat(199), fc.nat(6), fc.array(fc.string({ unit: 'grapheme' }), { maxLength: 3 })),
  { maxLength: 5 },
);
function edited(text, changes) {
  const all = text.split('\n');
  for (const [at, removed, added] of changes) all.splice(at, removed, ...added);
  return `${all.join('\n')}\nend`;
}

describe('a file read again', () => {
  test('shows the changed lines under their real numbers, and marks a deletion', async () => {
    const agent = newAgent();
    await readAs(agent, TEXT);
    const now = TEXT.split('\n').toSpliced(149, 1, 'changed').toSpliced(49, 3).join('\n');
    const { text } = await readAs(agent, now);
    expect(text).toContain('L3-47 = lines 3-47 of the last Read that showed 1-200 of this file');
    expect(text).toContain('3 earlier lines no longer here]\nL50: this is line number 53,');
    expect(text).toContain('\nL147: changed\n');
    expect(text).toContain('Go by the L numbers');
  });

  test('can always be rebuilt exactly', async () => {
    let fired = 0;
    await fc.assert(
      fc.asyncProperty(edits, fc.constantFrom(7, 1000), async (changes, period) => {
        const agent = newAgent();
        const before = lines(200, (n) => `a line that may come again: 🙂 number ${n % period}`);
        const now = edited(before, changes);
        await readAs(agent, before);
        const { text, rule } = await readAs(agent, now);
        if (!rule) return;
        fired++;
        expect(rebuild(text, before)).toBe(now);
        expect([...agent.originals.values()]).toEqual([now]);
      }),
      runs(100),
    );
    expect(fired).toBeGreaterThan(80);
  });

  test('points at a Write and at ranges, but a ranged Read stays exact', async () => {
    const writer = newAgent();
    await write(writer, `${TEXT}\n`);
    expect((await readAs(writer, TEXT)).text).toContain('exactly the 200 lines of your last Write');

    const reader = newAgent();
    await readAs(reader, TEXT, { offset: 101, limit: 80 });
    expect((await readAs(reader, TEXT, { offset: 101, limit: 80 })).rule).toBeUndefined();
    const { text } = await readAs(reader, TEXT);
    expect(text).toContain('L103-178 = lines 103-178 of the last Read that showed 101-180');
    expect(rebuild(text, TEXT)).toBe(TEXT);
  });

  test.each([
    ['a compaction', (agent) => readAs(agent, TEXT).then(agent.forget)],
    ['a subagent', (agent) => readAs(agent, TEXT, {}, { agentId: 'other' })],
    ['another hook', (agent) => readAs(agent, TEXT, {}, { deliver: () => 'replaced' })],
    ['a failed Write', (agent) => write(agent, TEXT, { failed: true })],
    ['a later Write', (agent) => write(agent, TEXT).then(() => write(agent, 'short'))],
    [
      'a rewind',
      (agent) => readAs(agent, TEXT).then(() => (agent.host.stillInContext = () => false)),
    ],
  ])('arrives whole after %s', async (_, history) => {
    const agent = newAgent();
    await history(agent);
    expect((await readAs(agent, TEXT)).text).toBe(TEXT);
  });

  test('lines that H2 left out are never pointed at, and a Write over them is stopped', async () => {
    const long = lines(1000);
    const cutAgent = async () => {
      const agent = newAgent({ only: ['D2_diff', 'H2_large_read'], threshold: 300 });
      await readAs(agent, long, { offset: 100, limit: 100 });
      expect((await readAs(agent, long)).rule).toBe('H2_large_read');
      return agent;
    };
    expect((await write(await cutAgent(), 'x')).action).toBe('deny');

    const agent = await cutAgent();
    await agent.edit(FILE);
    const { text, rule } = await readAs(agent, long);
    expect(rule).toBe('D2_diff');
    expect(text).toContain('L400: this is line number 400,');
    expect(rebuild(text, long)).toBe(long);
  });
});

describe('a command run again', () => {
  test('a failure keeps its exit code and errors, and a retry gets everything', async () => {
    const agent = newAgent();
    const output = `Exit code 2\n${TEXT}\nTypeError: boom`;
    const run = () => agent.bash('./check', output, { failed: true });
    await run();
    const pointer = (await run()).text;
    expect(pointer).toMatch(/^Exit code 2\nTypeError: boom\n\[claude-turbo: exactly the 202 lines/);
    expect((await agent.bash('./check', TEXT)).text).toBe(TEXT);

    const status = () => agent.bash('git status', TEXT);
    await status();
    expect([(await status()).rule, (await status()).rule]).toEqual(['D2_diff', undefined]);
  });

  test('a result that is judged after it was noted never points at itself', () => {
    const agent = newAgent();
    const state = diffRule.newState();
    const result = { text: TEXT, failed: true, sentBytes: TEXT.length };
    const judge = (id) => {
      const call = { id, tool: 'Bash', key: 'same' };
      const context = { call, state, started: {}, host: agent.host, threshold: 512 };
      diffRule.observe(context, { result, shown: TEXT });
      return diffRule.shorten(context, result, '/copy');
    };
    expect(judge('first')).toBeUndefined();
    expect(judge('second')).toContain('exactly the 200 lines');
  });

  test('an agent with no Read tool gets the exact pointer only', async () => {
    const agent = newAgent();
    agent.host.originals.outOfReach = true;
    await agent.bash('./a', TEXT);
    expect((await agent.bash('./a', TEXT)).text).toBe(
      "[claude-turbo: exactly the 200 lines of this call's last full output.]",
    );
    expect((await agent.bash('./a', `${TEXT}\nmore`)).rule).toBeUndefined();
  });

  test('every new line and every error is shown', async () => {
    let fired = 0;
    await fc.assert(
      fc.asyncProperty(edits, async (changes) => {
        const agent = newAgent();
        const before = TEXT.replace('number 90,', 'error 90,');
        const now = edited(before, changes);
        await agent.bash('./a', before);
        const { text, rule } = await agent.bash('./a', now);
        if (rule) fired++;
        expectFaithful(agent, now, text);
        const needed = now.split('\n').filter((l) => !before.includes(l) || l.includes('error'));
        expect(text.split('\n')).toEqual(expect.arrayContaining(needed));
      }),
      runs(100),
    );
    expect(fired).toBeGreaterThan(80);
  });

  test('memory stays within 200 KB, and holds no text', () => {
    const { host } = newAgent();
    const state = diffRule.newState();
    for (let n = 0; n < 300; n++) {
      const call = { id: `call${n}`, tool: 'Bash', key: `key${n}` };
      diffRule.observe({ call, state, host }, { result: { text: TEXT }, shown: TEXT });
    }
    const saved = JSON.stringify(state);
    expect(saved.length).toBeLessThan(200_000);
    expect(saved).toContain('call299');
    expect(saved).not.toContain('line number');
  });
});

describe('a diff', () => {
  const signed = (sign, text) => text.replace(/^/gm, sign);
  const fileDiff = (path, body, extra = '') => {
    const count = (sign) => body.split('\n').filter((line) => line[0] !== sign).length;
    const header = `diff --git a/${path} b/${path}\n${extra}index 1234567..89abcde 100644`;
    return `${header}\n--- a/${path}\n+++ b/${path}\n@@ -1,${count('+')} +1,${count('-')} @@\n${body}`;
  };
  const CHANGE = fileDiff('src/b.ts', ' kept\n--- old\n+++ new');
  const ADDED = signed('+', TEXT);

  test.each([
    ['web/package-lock.json', ADDED, '', 'generated file, +200 -0'],
    ['api.go', `+// Code generated by x. DO NOT EDIT.\n${ADDED}`, '', 'generated file, +201 -0'],
    ['old.ts', signed('-', TEXT), 'deleted file mode 100644\n', 'deleted file, +0 -200'],
  ])('%s takes one line, unless it was asked for', async (path, body, extra, summary) => {
    const diff = `${fileDiff(path, body, extra)}\n${CHANGE}\n- other output`;
    const { text } = await newAgent().bash('git diff', diff);
    expect(text).toContain(`b/${path}\n${extra}[claude-turbo: ${summary} lines left out]\n`);
    expect(text).toContain('b/src/b.ts\n@@ -1,2 +1,2 @@\n kept\n--- old\n+++ new\n- other output');
    expect((await newAgent().bash(`git diff -- ${path}`, diff)).text).toContain(body);
  });

  test('what follows a hunk that was cut short is kept', async () => {
    const diff = `${fileDiff('yarn.lock', signed(' ', TEXT)).slice(0, 5000)}\n M src/a.ts`;
    expect((await newAgent().bash('git diff | head; git status -s', diff)).text).toBe(diff);
  });

  test('surplus context is counted in place, unless it was asked for', async () => {
    const diff = fileDiff('a.ts', `${signed(' ', TEXT)}\n+new`);
    const { text } = await newAgent().bash('git show', diff);
    expect(text).toContain(
      '+1,201 @@\n[claude-turbo: 197 context lines]\n this is line number 198',
    );
    expect((await newAgent().bash('git show -U200', diff)).text).toBe(diff);
  });

  test('points at a file that the agent wrote, and at an earlier diff', async () => {
    const diff = fileDiff('src/a.ts', ADDED);
    const writer = newAgent();
    await write(writer, TEXT);
    expect((await writer.bash('git diff', diff)).text).toContain(
      '196 added lines = lines 3-198 of your last Write of this file',
    );
    const reviewer = newAgent();
    await reviewer.bash('cd a && git diff', diff);
    const { text } = await reviewer.bash('gh pr diff', `${diff}\n${CHANGE}`);
    expect(text).toContain('198 lines = lines 6-203 of the last full diff from `git diff`');
    expect(text).toContain('\n+++ new\n');
  });

  test('every line of every hunk is shown or counted, and no unseen change is hidden', async () => {
    const stretch = fc.tuple(fc.constantFrom(' ', '+', '-'), fc.integer({ min: 1, max: 60 }));
    let fired = 0;
    await fc.assert(
      fc.asyncProperty(fc.array(stretch, { minLength: 4 }), async (stretches) => {
        const body = stretches.map(([sign, count]) => signed(sign, lines(count))).join('\n');
        const diff = fileDiff('a.ts', body);
        const agent = newAgent();
        const { text, rule } = await agent.bash('git diff', diff);
        if (!rule) return;
        fired++;
        expectFaithful(agent, diff, text);
        const refilled = text.replace(/^\[claude-turbo: (\d+) context.*/gm, (_, count) =>
          lines(Number(count), () => ' '),
        );
        const changes = (hunk) => hunk.replace(/^ .*/gm, ' ');
        expect(changes(refilled)).toContain(`@@\n${changes(body)}\n[claude-turbo`);
      }),
      runs(100),
    );
    expect(fired).toBeGreaterThan(40);
  });
});

test('the echo of an Edit goes, and its error stays', async () => {
  const head = `The file ${FILE} has been updated. Here's the result of running \`cat -n\` on a snippet:`;
  const snippet = lines(60, (n) => `    ${n + 9}→a line of the file, as it is after the edit`);
  const edit = (text, failed) => newAgent().call('Edit', { file_path: FILE }, { text, failed });
  expect((await edit(`${head}\n${snippet}\n\nA reminder`, false)).text).toBe(
    `${head}\n[claude-turbo: snippet of lines 10-69 left out. Copy: /originals/call1.txt]\n\nA reminder`,
  );
  expect((await edit(`String not found:\n${snippet}`, true)).rule).toBeUndefined();
});

test('the start of a very long output does not pass for all of it', async () => {
  const agent = newAgent();
  const row = (n) => `row ${n}`;
  await agent.bash('./report', lines(7000, row));
  const { text } = await agent.bash('./report', lines(6000, row));
  expect(text).toContain('= lines 3-5998 of');
  expect(text).not.toContain('exactly');
});

test('a diff that lost no header does not say that it did', async () => {
  const body = lines(100, (n) => `+"package${n}": "1.0.0",`);
  const diff = `diff --git a/yarn.lock b/yarn.lock\n@@ -0,0 +1,100 @@\n${body}`;
  expect((await newAgent().bash('git diff', diff)).text).toContain('trimmed diff. Copy');
});
