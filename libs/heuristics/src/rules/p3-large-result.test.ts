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
  expect(text).toMatch(/call1\.txt\]\n(this is .*\n){3}fatal: no disk\n(this is .*\n){3}\[claude/);
  expect(text).toMatch(/number 200, with a little more text$/);
  expect(text.length).toBeLessThan(2900);
});

const bucket = (n) =>
  `  # aws_s3_bucket.logs[${n}] will be updated in-place
  ~ resource "aws_s3_bucket" "logs" {
        id   = "logs-${n}"
      ~ tags = {
          + "owner" = "platform"
        }
        # (12 unchanged attributes hidden)
    }
`;
const DATABASE = `  # aws_db_instance.orders is tainted, so it goes and comes back
-/+ resource "aws_db_instance" "orders" {
      ~ engine_version = "15.4" -> "16.1"
        # (12 unchanged attributes hidden)
    }
`;

test('a plan keeps the one resource that differs, whole', async () => {
  const plan = lines(120, (n) => (n === 61 ? DATABASE : bucket(n)));
  const { text, rule } = await newAgent().bash('terraform plan', plan);
  expect([rule, text.includes(DATABASE)]).toEqual(['P3_large_result', true]);
});

test('a rare value in a manifest stays with the name of its record', async () => {
  const service = (n) =>
    `---\nkind: Deployment\nmetadata:\n  name: shop-${n}\n  labels:\n    app: shop\n    tier: web\n    team: cart\nspec:\n  paused: no\n  minReadySeconds: 5\n  revisionHistoryLimit: 2\n  replicas: ${n === 70 ? 0 : 3}`;
  const { text, rule } = await newAgent().bash('helm template shop', lines(150, service));
  expect(rule).toBe('P3_large_result');
  expect(text).toMatch(/name: shop-70\n(?:(?!name:).*\n)* {2}replicas: 0\n/);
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

test('an error inside a huge line stays, with what is around it', async () => {
  const { text } = await run(`${'😀'.repeat(9000)} error: no disk ${'😀'.repeat(9000)}`);
  expect(text).toMatch(/\]\n😀+ error: no disk 😀+\n\[claude-turbo: \d+ bytes left out\]/u);
  expect(text.isWellFormed()).toBe(true);
});

test.each([
  ['under the threshold', lines(150)],
  ['a diff', `diff --git a/x b/x\n${lines(400)}`],
  [
    'made of lines that all differ',
    lines(900, (n) => `host ${n.toString(36).replace(/\d/g, 'x')}${'abcdefg'[n % 7]} is up`),
  ],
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
      const counts = Array.from(text.matchAll(/: (\d+) lines left out/g), ([, n]) => Number(n));
      expect(counts.reduce((a, b) => a + b)).toBe(count - kept.length);
    },
  );
  await fc.assert(property, runs(100));
  expect(fired).toBeGreaterThan(80);
});
