import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

const FILE = '/project/a.ts';
const LISTING = lines(400);
const listingAgent = (options = {}) =>
  fakeAgent({ only: 'H7_recursive_listing', threshold: 50, ...options });

async function afterDenial() {
  const agent = fakeAgent({ only: 'H1_redundant_read' });
  agent.files.set(FILE, lines(200));
  await agent.read(FILE);
  await agent.read(FILE);
  return agent;
}

test.each([
  ['the same call at 60 s', 60_000, (agent) => agent.read(FILE), 1],
  ['the same call after 60 s', 60_001, (agent) => agent.read(FILE), 0],
  ['another range', 0, (agent) => agent.read(FILE, { offset: 2 }), 1],
  ['cat', 0, (agent) => agent.bash('cd .. && cat project/a.ts | head -99'), 1],
  ['cat of another file', 0, (agent) => agent.bash('cat b.ts'), 0],
  ['a read after an edit', 0, (agent) => agent.edit(FILE).then(() => agent.read(FILE)), 0],
])('after a denial, %s goes through', async (_name, wait, next, overrides) => {
  const agent = await afterDenial();
  agent.clock += wait;
  expect((await next(agent)).action).toBe('pass');
  expect(agent.count('override')).toBe(overrides);
});

test('an override takes back exactly the saving, once', async () => {
  const agent = await afterDenial();
  await agent.bash('cat a.ts');
  await agent.bash('cat a.ts');
  const [fire, override, ...rest] = agent.events;
  expect(fire.savedTokens).toBeGreaterThan(4000);
  expect(override).toMatchObject({ returnedTokens: fire.savedTokens, callId: fire.callId });
  expect(rest).toEqual([]);
});

test('a repeat after a write is shortened again, and is no override', async () => {
  const agent = listingAgent();
  await agent.bash('find .', LISTING);
  await agent.bash('touch x');
  expect((await agent.bash('find .', LISTING)).rule).toBe('H7_recursive_listing');
  expect(agent.count('override')).toBe(0);
});

test('fetching a little of an original returns that part, and fetching most is an override', async () => {
  const agent = listingAgent();
  await agent.bash('find .', LISTING);

  await agent.read('/originals/call1.txt', { offset: 51, limit: 100 });
  expect(agent.events.map(({ kind }) => kind)).toEqual(['fire', 'fetch']);
  await agent.bash('tail -n 250 /originals/call1.txt', LISTING.split('\n').slice(150).join('\n'));

  const [fire, fetch, override] = agent.events;
  expect(override.kind).toBe('override');
  expect(fetch.returnedTokens + override.returnedTokens).toBe(fire.savedTokens);
});

test('a shortening that the model never got is not counted', async () => {
  const agent = listingAgent();
  await agent.bash('find .', LISTING, {}, { deliver: () => "another hook's text" });
  expect(agent.events).toEqual([]);
});

test('a result stays whole when its original cannot be saved', async () => {
  const agent = listingAgent();
  agent.host.originals.save = () => {
    throw new Error('disk full');
  };
  expect((await agent.bash('find .', LISTING)).text).toBe(LISTING);
  expect(agent.events).toMatchObject([{ kind: 'failure', rule: 'H7_recursive_listing' }]);
});

test('a rule that throws is counted and skipped', async () => {
  const fail = () => {
    throw new Error('a fault');
  };
  const rules = [{ id: 'H1_redundant_read', before: fail, shorten: fail, observe: fail }];
  const agent = fakeAgent({ rules });
  expect(await agent.bash('ls', LISTING)).toMatchObject({ action: 'pass', text: LISTING });
  expect(agent.count('failure')).toBe(3);
});

test('weight moves the point at which a rule fires', async () => {
  const firesAt = async (weight) => (await listingAgent({ weight }).bash('find .', lines(70))).rule;
  expect(await firesAt(1)).toBe('H7_recursive_listing');
  expect(await firesAt(0.25)).toBeUndefined();
});

test.each([
  ['its threshold allows two', (h1) => (h1.threshold = 2), 200],
  ['it is off', (h1) => (h1.enabled = false), 200],
  ['its weight is too low for so small a file', (h1) => (h1.weight = 0.25), 40],
])('a second read that H1 lets through because %s arrives whole', async (_why, change, size) => {
  const agent = fakeAgent();
  change(agent.host.heuristics.H1_redundant_read);
  agent.files.set(FILE, lines(size));
  await agent.read(FILE);
  expect((await agent.read(FILE)).text).toBe(lines(size));
});
