import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectFaithful, isNotice } from '../../../../test/rig/faithful.ts';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';
import { runs } from '../../../../test/rig/seed.ts';

const newAgent = () => fakeAgent({ only: 'P3_large_result', threshold: 8192 });
const run = (text) => newAgent().bash('./report', text);

test('head, tail and error lines stay', async () => {
  const { text } = await run(`Exit code 2\n${lines(200)}\nfatal: no disk\n${lines(200)}`);
  expect(text).toMatch(/^Exit code 2\nthis is line number 1,/);
  expect(text).toContain('/originals/call1.txt]\nfatal: no disk\n[claude-turbo: the end follows]');
  expect(text).toMatch(/number 200, with a little more text$/);
  expect(text.length).toBeLessThan(2300);
});

test.each(['a', 'é', '語', '😀', 'a😀'])(
  'one huge line of %s is cut between characters',
  async (unit) => {
    const original = `${unit.repeat(20_000)}!`;
    const [head, said, tail] = (await run(original)).text.split('\n');
    expect(original.startsWith(head) && original.endsWith(tail)).toBe(true);
    expect(head.isWellFormed() && tail.isWellFormed()).toBe(true);
    const leftOut = Buffer.byteLength(original) - Buffer.byteLength(head + tail);
    expect(said).toContain(`: ${leftOut} bytes left out`);
  },
);

test('an error inside a huge line is shown as an excerpt', async () => {
  const { text } = await run(`${'😀'.repeat(9000)} error: no disk ${'😀'.repeat(9000)}`);
  expect(text).toMatch(/😀 error: no disk 😀+\n\[claude-turbo: line above is an excerpt\]/u);
  expect(text.isWellFormed()).toBe(true);
});

test.each([
  ['under the threshold', lines(150)],
  ['a diff', `diff --git a/x b/x\n${lines(400)}`],
  ['mostly errors', lines(900, (n) => `error in record ${n}`)],
  ["a known tool's failure", `--- FAIL: TestTax (0.00s)\n${lines(400)}`],
])('a result that is %s stays whole', async (_, text) => {
  expect((await run(text)).rule).toBeUndefined();
});

test.each(['rg tax', 'gh pr view 7 --comments'])(
  'the output of %s stays whole',
  async (command) => {
    expect((await newAgent().bash(command, lines(400))).rule).toBeUndefined();
  },
);

test.each(['Read', 'Grep', 'WebFetch'])('%s is left alone', async (tool) => {
  expect((await newAgent().call(tool, {}, { text: lines(400) })).rule).toBeUndefined();
});

test('whole lines stay, and those left out are counted', async () => {
  let fired = 0;
  const words = fc.string({ unit: 'grapheme', maxLength: 20 });
  const property = fc.asyncProperty(
    words,
    fc.integer({ min: 300, max: 900 }),
    async (word, count) => {
      const agent = newAgent();
      const original = lines(count, (n) => `${n} is the number of this row ${word}`);
      const { text, rule } = await agent.bash('./report', original);
      expectFaithful(agent, original, text);
      if (!rule) return;
      fired++;
      const kept = text.split('\n').filter((line) => !isNotice(line));
      expect(text).toContain(`: ${count - kept.length} lines left out`);
    },
  );
  await fc.assert(property, runs(100));
  expect(fired).toBeGreaterThan(80);
});
