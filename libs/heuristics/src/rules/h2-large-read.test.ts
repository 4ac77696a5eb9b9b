import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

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
