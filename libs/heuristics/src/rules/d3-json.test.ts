import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectFaithful, isNotice } from '../../../../test/rig/faithful.ts';
import { fakeAgent } from '../../../../test/rig/fake-agent.ts';
import { runs } from '../../../../test/rig/seed.ts';

const newAgent = () => fakeAgent({ only: 'D3_json', threshold: 20 });
const run = (text, agent = newAgent()) => agent.call('mcp__shop__orders', {}, { text });
const orders = (count, change = {}) =>
  Array.from({ length: count }, (_, id) => ({
    id,
    state: 'paid',
    ms: 20 + id,
    url: `https://shop.example/orders/${id}`,
    ...(id === 50 && change),
  }));
const idsIn = (text) => [...text.matchAll(/"id": ?(\d+)/g)].map(([, id]) => Number(id));

const LAYOUTS = {
  pretty: (items) => JSON.stringify({ data: { items } }, null, 2),
  minified: (items) => JSON.stringify({ data: { items } }),
  lines: (items) => items.map((item) => JSON.stringify(item)).join('\n'),
  stream: (items) => items.map((item) => JSON.stringify(item, null, 2)).join('\n'),
};

test.each(Object.keys(LAYOUTS))('%s JSON keeps both ends and the count', async (layout) => {
  const { text } = await run(`Exit code 1\n${LAYOUTS[layout](orders(100))}\nlast words`);
  expect(idsIn(text)).toEqual([0, 1, 2, 98, 99]);
  expect(text).toContain('\n[claude-turbo: 95 of 100 items left out. Whole result: /originals/');
  expect(text).toMatch(/^Exit code 1\n[^]*\nlast words$/);
});

test.each([{ state: 'held' }, { refund: 1 }, { url: undefined }, { ms: 90_000 }])(
  'an item with %o is odd',
  async (change) => {
    expect(idsIn((await run(JSON.stringify(orders(100, change)))).text)).toContain(50);
  },
);

test.each([
  { error: 'no stock' },
  { errors: [{ at: 1 }] },
  { ok: false },
  { status: 502 },
  { exitCode: 2 },
  { state: 'FAILED' },
  { body: 'please read this word '.repeat(8) },
])('items with %o stay, however common', async (change) => {
  const items = orders(200).map((item, at) => (at < 60 ? { ...item, ...change } : item));
  const { text, rule } = await run(JSON.stringify(items));
  expect(rule).toBe('D3_json');
  expect(idsIn(text).filter((id) => id < 60)).toHaveLength(60);
});

test('numbers and escapes are kept as written', async () => {
  const item = '{"n":12345678901234567890123,"price":1.10,"name":"\\u00e9\\"]"}';
  const { text } = await run(`[${Array(200).fill(item).join()}]`);
  expect(text.split(item)).toHaveLength(6);
});

test.each([
  ['short', JSON.stringify(orders(20))],
  ['cut off', JSON.stringify(orders(200)).slice(0, -9)],
  ['nested too deep', '['.repeat(100_000) + JSON.stringify(orders(200)) + ']'.repeat(100_000)],
  ['over 30,000 values', '[1,2,3]\n'.repeat(7501)],
])('JSON that is %s is left alone, with no failure', async (_, text) => {
  const agent = newAgent();
  expect((await run(text, agent)).text).toBe(text);
  expect(agent.events).toEqual([]);
});

test('a list whose fields were picked with gh is left alone', async () => {
  const list = JSON.stringify(orders(100));
  expect((await newAgent().bash('gh pr view 7 --json files', list)).rule).toBeUndefined();
  expect((await newAgent().bash('./orders --json', list)).rule).toBe('D3_json');
});

test('a file is left alone', async () => {
  const agent = newAgent();
  agent.files.set('/project/a.json', LAYOUTS.pretty(orders(100)));
  expect((await agent.read('/project/a.json')).rule).toBeUndefined();
});

test('what stays is exact, and the counts add up', async () => {
  let fired = 0;
  const cases = [fc.constantFrom(...Object.keys(LAYOUTS)), fc.integer({ min: 90, max: 200 })];
  const extras = fc.oneof(fc.string({ unit: 'binary' }), fc.jsonValue({ maxDepth: 2 }));
  const property = fc.asyncProperty(...cases, extras, async (layout, count, extra) => {
    const agent = newAgent();
    const original = LAYOUTS[layout](orders(count, { extra }));
    const { text, rule } = await run(original, agent);
    if (rule) fired++;
    if (layout !== 'minified') expectFaithful(agent, original, text);
    for (const line of text.split('\n'))
      expect(isNotice(line) || original.includes(line)).toBe(true);
    const leftOut = [...text.matchAll(/: (\d+) of \d+ items/g)].map(([, n]) => Number(n));
    expect(leftOut.reduce((a, b) => a + b, text.split('shop.example').length - 1)).toBe(count);
  });
  await fc.assert(property, runs(100));
  expect(fired).toBeGreaterThan(80);
});
