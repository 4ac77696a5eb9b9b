import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../test/rig/fake-agent.ts';

const FILE = '/project/a.ts';

function agentWithFile(options = {}) {
  const agent = fakeAgent({ only: 'H1_redundant_read', ...options });
  agent.files.set(FILE, lines(200));
  return agent;
}

test.each([
  ['the same read', [{}], {}, 'deny'],
  ['a part of what was read', [{}], { offset: 50, limit: 100 }, 'deny'],
  ['what two reads cover together', [{ limit: 100 }, { offset: 101 }], {}, 'deny'],
  ['a limit past the end', [{}], { limit: 2000 }, 'deny'],
  ['one line that was not read', [{ limit: 100 }, { offset: 102 }], {}, 'pass'],
  ['more than was read', [{ limit: 100 }], {}, 'pass'],
  ['a few lines, which are cheaper than an override', [{}], { limit: 10 }, 'pass'],
  ['an offset past the end', [{}], { offset: 300 }, 'pass'],
])('%s', async (_name, earlier, range, action) => {
  const agent = agentWithFile();
  for (const read of earlier) await agent.read(FILE, read);
  expect((await agent.read(FILE, range)).action).toBe(action);
});

test.each([
  ['the file changed', (agent) => agent.files.set(FILE, lines(201))],
  ['the agent edited it, even to no effect', (agent) => agent.edit(FILE)],
  ['the context was compacted', (agent) => agent.forget()],
  ['the read left the context', (agent) => (agent.host.stillInContext = () => false)],
  ['the context makes an override too dear', (agent) => (agent.host.contextTokens = () => 900_000)],
])('a second read passes when %s', async (_name, between) => {
  const agent = agentWithFile();
  await agent.read(FILE);
  await between(agent);
  expect((await agent.read(FILE)).action).toBe('pass');
});

test('a file that the agent only wrote can be read', async () => {
  const agent = agentWithFile();
  await agent.write(FILE);
  expect((await agent.read(FILE)).action).toBe('pass');
});

test('the threshold is the number of reads allowed', async () => {
  const agent = agentWithFile({ threshold: 2 });
  const actions = [];
  for (let n = 0; n < 3; n++) actions.push((await agent.read(FILE)).action);
  expect(actions).toEqual(['pass', 'pass', 'deny']);
});

test('lines that H2 left out do not count as read', async () => {
  const agent = agentWithFile({ only: ['H1_redundant_read', 'H2_large_read'] });
  agent.host.heuristics.H2_large_read.threshold = 100;
  await agent.read(FILE);
  expect((await agent.read(FILE, { offset: 1, limit: 101 })).action).toBe('pass');
});
