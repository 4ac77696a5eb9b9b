import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';
import { expectFaithful, isNotice } from '../../../../test/rig/faithful.ts';
import { runs } from '../../../../test/rig/seed.ts';

const newAgent = () => fakeAgent({ only: 'D4_search', threshold: 10 });
const USE = '  const answer = lookup(first, second, third); // one of its very many callers';
const MATCHES = lines(100, (n) => `src/f${Math.ceil(n / 5)}.ts:${n}:${USE}`);
const search = (output, command = 'grep -rn lookup .', agent = newAgent()) =>
  agent.bash(command, output);

test.each([
  'grep -rn lookup src',
  'rg -n lookup | head -100',
  'cd a && git grep -n lookup | grep -v test',
  'grep -n lookup src/*.ts',
  'find . -name "*.ts" | xargs grep -n lookup',
])('%s is shortened, and the rest is listed by place', async (command) => {
  const { text } = await search(MATCHES, command);
  expect(text.split('\n').filter((line) => !isNotice(line))).toHaveLength(10);
  expect(text).toContain('f20.ts:96,97,98,99,100');
  expect(text).toContain('90 more');
});

test.each([
  'tsc | grep src',
  'make; grep -rn lookup .',
  'grep src/ lint.txt',
  'grep -rh lookup .',
  'grep -rn lookup . && cat a.ts',
])('%s is left alone', async (command) => {
  expect((await search(MATCHES, command)).text).toBe(MATCHES);
});

test('no cut leaves out fewer matches than it shows', async () => {
  const matches = (count) => lines(count, (n) => `src/a.ts:${n}:${USE.repeat(5)}`);
  expect((await search(matches(19))).rule).toBeUndefined();
  expect((await search(matches(20))).text).toContain('10 more left out');
});

test('whatever is not a match stays where it was', async () => {
  const output = `=== uses ===\n${MATCHES}\ngrep: ./x: Permission denied\nsrc/z.ts:1:other`;
  const { text } = await search(output, 'echo "=== uses ==="; grep -rn lookup .; grep -rn other .');
  expect(text).toMatch(
    /^=== uses ===\n[^]*\]\ngrep: \.\/x: Permission denied\nsrc\/z.ts:1:other\n/,
  );
});

test.each([
  ['a declaration', 'src/z.ts:1:export function lookup() {', () => {}],
  ['the rarer alternative', 'vendor/z.ts:1:// rarity', () => {}],
  ['a logged error', 'build/z.log:1:12:00 ERROR lookup failed', () => {}],
  [
    "the user's topic",
    'src/z.ts:1:lookup(invoice)',
    (agent) => agent.onUserPrompt('Fix the invoice'),
  ],
  ['a file being edited', 'src/z.ts:1:lookup()', (agent) => agent.edit('/project/src/z.ts')],
])('%s is kept', async (_, line, prepare) => {
  const agent = newAgent();
  await prepare(agent);
  const { text, rule } = await search(`${MATCHES}\n${line}`, 'rg -n "lookup|rarity"', agent);
  expect(rule).toBe('D4_search');
  expect(text.split('\n')).toContain(line);
});

test('a match keeps all of its context or none', async () => {
  const block = (n) =>
    `/project/src/f${n}.ts-4-  at = "12:30:00";\nsrc/f${n}.ts:5:${USE}\n/project/src/f${n}.ts-6-${USE}`;
  const grep = (count) => {
    const text = Array.from({ length: count }, (_, n) => block(n)).join('\n--\n');
    return newAgent().call(
      'Grep',
      { pattern: 'lookup', output_mode: 'content', '-C': 1 },
      { text },
    );
  };
  expect((await grep(10)).rule).toBeUndefined();
  const { text } = await grep(40);
  expect(text.startsWith(`${block(0)}\n--\n${block(1)}\n--\n`)).toBe(true);
  expect(text).toContain(`${block(9)}\n[claude-turbo: also in src/ f10.ts:5, f11.ts:5,`);
});

test('a list of files is folded by folder, and a huge one is counted', async () => {
  const glob = (count) => {
    const text = lines(count, (n) => `C:\\Users\\someone\\My Project\\source\\file${n}.cs`);
    return newAgent().call('Glob', { pattern: '**/*.cs' }, { text });
  };
  expect((await glob(100)).text).toMatch(/also in C:.*source\\ file11\.cs, .*, file100\.cs\]/);
  const { text } = await glob(2000);
  const unnamed = Number(/and in (\d+) more files/.exec(text)[1]);
  expect(text.match(/file\d+\.cs/g).length + unnamed).toBe(2000);
});

test('a minified line gives its place and the text around the match', async () => {
  const { text } = await search(`a.min.js:1:${'🙂;'.repeat(3000)}lookup(x)${';🙂'.repeat(3000)}`);
  expect(text).toMatch(/^\[claude-turbo: a\.min\.js:1 matches in a line of .*;lookup\(x\);/);
  expect(text).not.toContain('\\ud');
  expect(text.length).toBeLessThan(500);
});

test('lines are real, grouped by file, and every match is shown or counted', async () => {
  const match = fc.tuple(fc.nat(30), fc.string({ unit: 'grapheme' }));
  let fired = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(match, { minLength: 30, maxLength: 150 }), async (matches) => {
      const output = matches
        .map(([f, text], n) => `d${f % 3}/f${f}.ts:${n}:${USE}${text}`)
        .join('\n');
      const agent = newAgent();
      const { text, rule } = await search(output, undefined, agent);
      expectFaithful(agent, output, text, { ranks: true });
      if (!rule) return;
      fired++;
      const kept = text.split('\n').filter((line) => !isNotice(line));
      const files = kept.map((line) => line.split(':')[0]);
      expect(files.filter((file, at) => file !== files[at - 1])).toEqual([...new Set(files)]);
      expect(kept.length + Number(/(\d+) more/.exec(text)[1])).toBe(matches.length);
      for (const [file] of matches) expect(text).toContain(`f${file}.ts`);
    }),
    runs(100),
  );
  expect(fired).toBeGreaterThan(50);
});
