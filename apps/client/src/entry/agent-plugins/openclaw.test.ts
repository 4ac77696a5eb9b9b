import { expect, test } from 'vitest';
import { confinesTools } from './openclaw.ts';

test.for([
  [{ agents: { defaults: { model: 'a' } } }, false],
  [
    { agents: { defaults: { sandbox: { mode: 'off' } } }, tools: { exec: { host: 'gateway' } } },
    false,
  ],
  [{ agents: { defaults: { sandbox: { mode: 'non-main' } } } }, true],
  [{ agents: { list: [{}, { sandbox: { mode: 'all' } }] } }, true],
  [{ tools: { fs: { workspaceOnly: true } } }, true],
  [{ tools: { exec: { host: 'node' } } }, true],
])('%j keeps the tools from our originals: %s', ([settings, expected]) => {
  expect(confinesTools(settings)).toBe(expected);
});
