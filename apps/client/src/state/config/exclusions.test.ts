import { expect, test } from 'vitest';
import { fakeAgent, lines } from '../../../../../test/rig/fake-agent.ts';
import { exclusionsOf } from './exclusions.ts';
import { configSchema } from './schema.ts';

const agentWith = (exclude) =>
  fakeAgent({ isExcluded: exclusionsOf(configSchema.parse({ exclude })) });

test.each([
  [{}, false],
  [{ tools: ['Bash'] }, true],
  [{ tools: ['mcp__*'] }, false],
  [{ commands: ['find'] }, true],
  [{ commands: ['find * -type f'] }, true],
  [{ commands: ['fin'] }, false],
  [{ paths: ['docs'] }, true],
  [{ paths: ['/project/web/'] }, true],
  [{ paths: ['doc', '*.md'] }, false],
])('%j excludes a listing: %s', async (exclude, excluded) => {
  const { rule } = await agentWith(exclude).bash(
    'cd web && /usr/bin/find docs/api -type f',
    lines(400),
  );
  expect(rule).toBe(excluded ? undefined : 'H7_recursive_listing');
});

test('an excluded file is neither cut nor refused', async () => {
  const agent = agentWith({ paths: ['*.sql'] });
  agent.files.set('/project/db/schema.sql', lines(2000));
  for (let n = 0; n < 2; n++)
    expect((await agent.read('/project/db/schema.sql')).text).toBe(lines(2000));
  expect(agent.events).toEqual([]);
});
