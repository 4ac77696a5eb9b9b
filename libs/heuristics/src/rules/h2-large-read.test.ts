import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expectFaithful, isNotice } from '../../../../test/rig/faithful.ts';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';
import { runs } from '../../../../test/rig/seed.ts';

const FILE = '/project/big.txt';

function agentWithFile(text = lines(1000)) {
  const agent = fakeAgent({ only: 'H2_large_read', threshold: 300 });
  agent.files.set(FILE, text);
  return agent;
}

test.each([
  ['an offset', lines(1000), { offset: 1 }],
  ['a limit', lines(1000), { limit: 900 }],
  ['exactly the threshold', `${lines(300)}\n`, {}],
  ['too little to be worth a cut', lines(305), {}],
])('a read with %s is whole', async (_name, text, range) => {
  expect((await agentWithFile(text).read(FILE, range)).rule).toBeUndefined();
});

test('the outline is bounded, and each entry is the real line of that number', async () => {
  const text = lines(3000, (n) => (n % 3 ? `  call(${n}, 'with some text');` : `def f${n}():`));
  const agent = agentWithFile(text);

  const shown = (await agent.read(FILE)).text.split('\n');

  const entries = shown.flatMap((line) => [/^L(\d+): (.*)$/.exec(line)].filter(Boolean));
  expect(shown.slice(0, 300)).toEqual(text.split('\n').slice(0, 300));
  expect(entries).toHaveLength(80);
  for (const [, number, line] of entries) expect(line).toBe(`def f${number}():`);
  expect(shown.at(-1)).toContain('820 more entries not shown');
  expect([...agent.originals.values()]).toEqual([text]);
});

test.each([
  ['nothing more', [], 'lines 301-1000'],
  ['a part of the rest', [{ offset: 400, limit: 100 }], 'lines 301-399, 500-1000'],
])(
  'a Write after reading %s is stopped once, even after a compaction',
  async (_n, reads, unseen) => {
    const agent = agentWithFile();
    await agent.read(FILE);
    for (const range of reads) await agent.read(FILE, range);
    agent.forget();

    expect((await agent.write(FILE)).reason).toContain(unseen);
    expect((await agent.write(FILE)).action).toBe('pass');
  },
);

test.each([
  ['the rest', FILE, { offset: 301 }],
  ['the original', '/originals/call1.txt', {}],
])('reading %s is an override, and frees a Write', async (_name, path, range) => {
  const agent = agentWithFile();
  await agent.read(FILE);
  agent.clock += 600_000;

  expect((await agent.read(path, range)).text).toContain('line number 1000');
  expect((await agent.write(FILE)).action).toBe('pass');
  expect(agent.count('override')).toBe(1);
});

describe('a file is left whole', () => {
  test.each([
    ['/project/CLAUDE.md', true],
    ['/project/docs/plans/login.md', true],
    ['/project/migration-plan.md', true],
    ['/home/me/.claude/skills/review/checklist.md', true],
    ['/home/me/.claude/projects/p/s/tool-results/b1.txt', true],
    ['/project/docs/explanation.md', false],
    ['/project/plans/plan.ts', false],
  ])('for being instructions or saved output: %s, %s', async (path, whole) => {
    const agent = agentWithFile();
    agent.files.set(path, lines(1000));
    expect((await agent.read(path)).rule === undefined).toBe(whole);
  });

  test.each([
    ['Fix the crash in src/big.ts.', 'big.ts', true],
    ['What does @big.txt say?', 'big.txt', true],
    ['Which exports does big.ts have?', 'big.ts', false],
    ['Fix the crash in notbig.ts', 'big.ts', false],
  ])('for being named in "%s": %s, %s', async (prompt, name, whole) => {
    const agent = agentWithFile();
    agent.files.set(`/project/${name}`, lines(1000));
    agent.onUserPrompt(prompt);
    expect((await agent.read(`/project/${name}`)).rule === undefined).toBe(whole);
  });

  test.each([
    ['an edit', (agent) => agent.edit(FILE), true],
    ['a read past the top', (agent) => agent.read(FILE, { offset: 700, limit: 10 }), true],
    ['a cut', (agent) => agent.read(FILE), true],
    ['a look at the top', (agent) => agent.read(FILE, { limit: 10 }), false],
  ])('after %s and a compaction', async (_name, act, whole) => {
    const agent = agentWithFile();
    await act(agent);
    agent.forget();
    expect((await agent.read(FILE)).rule === undefined).toBe(whole);
  });

  test('when it is the first thing done about a follow-up', async () => {
    const agent = agentWithFile();
    agent.files.set('/project/other.txt', lines(1000));
    await agent.bash('ls');
    agent.onUserPrompt('yes, go ahead');

    expect((await agent.read(FILE)).rule).toBeUndefined();
    expect((await agent.read('/project/other.txt')).rule).toBe('H2_large_read');
  });
});

describe('once lines have moved', () => {
  async function agentAfterShift() {
    const agent = agentWithFile();
    await agent.read(FILE);
    agent.files.set(FILE, lines(1000).split('\n').slice(50).join('\n'));
    return agent;
  }

  test('reading from the old boundary frees no Write, and no line is named', async () => {
    const agent = await agentAfterShift();
    await agent.read(FILE, { offset: 301 });

    expect((await agent.write(FILE)).reason).toMatch(/^\D*may erase\D*$/);
    expect((await agent.write(FILE)).action).toBe('pass');
  });

  test.each([FILE, '/originals/call1.txt'])('reading all of %s frees a Write', async (path) => {
    const agent = await agentAfterShift();
    await agent.read(path);
    expect((await agent.write(FILE)).action).toBe('pass');
  });
});

test('one unread line at the end still stops a Write', async () => {
  const agent = agentWithFile();
  await agent.read(FILE);
  await agent.read(FILE, { offset: 301, limit: 699 });
  expect((await agent.write(FILE)).reason).toContain('lines 1000 of');
});

test('lines that a command may have printed are not called unseen', async () => {
  const agent = agentWithFile();
  await agent.read(FILE);
  await agent.bash('tail -n 700 big.txt');
  expect((await agent.write(FILE)).reason).toContain('may erase');
});

describe('with D5', () => {
  const SOURCE = '/project/big.py';
  const source = lines(900, (n) =>
    n === 500 ? 'def by_pattern():' : `value_${n} = f(${n}, 'text')`,
  );

  function agentWith(declarationLines, D5_code = {}) {
    const only = ['H2_large_read', 'D5_code'];
    const agent = fakeAgent({ only, threshold: 300, declarationLines });
    Object.assign(agent.host.heuristics.D5_code, D5_code);
    agent.files.set(SOURCE, source);
    return agent;
  }

  test('its threshold bounds the entries, and it shares the fire and the override', async () => {
    const agent = agentWith(async () => [1, 400, 401, 402], { threshold: 2 });

    const { text } = await agent.read(SOURCE);
    await agent.read(SOURCE);

    expect(text.match(/^L\d+/gm)).toEqual(['L401', 'L402']);
    expect(agent.events.map(({ kind, rule }) => `${kind} ${rule}`)).toEqual([
      'fire H2_large_read',
      'fire D5_code',
      'override H2_large_read',
      'override D5_code',
    ]);
  });

  test.each([
    ['off', async () => [400], { enabled: false }],
    ['without an answer', async () => undefined, {}],
    ['failing', () => Promise.reject(new Error('no parser')), {}],
  ])('%s, the outline is by pattern', async (_name, parse, settings) => {
    const agent = agentWith(parse, settings);
    expect((await agent.read(SOURCE)).text.match(/^L\d+/gm)).toEqual(['L500']);
    expect(agent.events.map(({ rule }) => rule)).toEqual(['H2_large_read']);
  });

  test('any file gets its exact top, then a bounded outline of real lines', async () => {
    const pieces = [
      '# ',
      'a {',
      '}',
      '"k": ',
      '{',
      '[',
      ']',
      '<main>',
      '/*',
      '*/',
      '😀',
      '  ',
      '"',
    ];
    const line = fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((p) => p.join(''));
    const body = fc.array(line, { minLength: 100, maxLength: 200 });
    const extension = fc.constantFrom('md', 'css', 'json', 'html', 'vue');
    let outlined = 0;

    const property = fc.asyncProperty(body, extension, async (starts, kind) => {
      const agent = fakeAgent({ only: ['H2_large_read', 'D5_code'], threshold: 20 });
      const file = starts.map((start) => start + '𝒳'.repeat(60));
      agent.files.set(`/project/a.${kind}`, file.join('\n'));

      const shown = (await agent.read(`/project/a.${kind}`)).text.split('\n');

      const entries = shown.slice(20).filter((text) => !isNotice(text));
      const rest = shown.filter((text) => !entries.includes(text));
      expectFaithful(agent, file.join('\n'), rest.join('\n'));
      expect(shown.slice(0, 20)).toEqual(file.slice(0, 20));
      expect(entries.length).toBeLessThanOrEqual(20);
      for (const entry of entries) {
        const [, number, text] = /^L(\d+): (.+)…$/.exec(entry);
        expect(file[number - 1].startsWith(text) && text.isWellFormed()).toBe(true);
      }
      if (entries.length > 0) outlined++;
    });
    await fc.assert(property, runs(100));
    expect(outlined).toBeGreaterThan(60);
  });
});
