import fc from 'fast-check';
import { expect, test } from 'vitest';
import { destinationOf } from './destination.ts';

const ANTHROPIC = 'https://api.anthropic.com';
const GATEWAY = 'https://gateway.example';
const OWN = 'https://own.example/v1/';
const openAiKey = { authorization: 'Bearer sk-proj-a' };
const anthropicKey = { authorization: 'Bearer sk-ant-a' };
const chatGpt = { authorization: 'Bearer ey', 'chatgpt-account-id': 'a' };

function where(path, headers, { usual = ANTHROPIC, openAi, codex } = {}) {
  const upstreams = {
    usual: new URL(usual),
    openAi: openAi && new URL(openAi),
    codex: () => codex,
  };
  const found = destinationOf(path, headers, upstreams);
  return 'refusal' in found ? 'refused' : found.upstream.href.replace(/\/$/, '') + found.path;
}

test.for([
  ['/v1/responses', openAiKey, {}, 'https://api.openai.com/v1/responses'],
  ['/v1/models?limit=1', openAiKey, {}, 'https://api.openai.com/v1/models?limit=1'],
  ['/v1/chat/completions', {}, {}, 'https://api.openai.com/v1/chat/completions'],
  ['/v1/chat/completions', openAiKey, { usual: GATEWAY }, `${GATEWAY}/v1/chat/completions`],
  ['/v1/responses', openAiKey, { usual: GATEWAY, openAi: OWN }, `${OWN}responses`],
  ['/v1/embeddings', { 'user-agent': 'OpenAI/JS 6' }, { openAi: OWN }, `${OWN}embeddings`],
  [
    '/v1/messages',
    { 'x-api-key': 'sk-1' },
    { usual: GATEWAY, openAi: OWN },
    `${GATEWAY}/v1/messages`,
  ],
  ['/v1/models', { 'anthropic-version': '1' }, { openAi: OWN }, `${ANTHROPIC}/v1/models`],
  ['/v1/chat/completions', anthropicKey, {}, `${ANTHROPIC}/v1/chat/completions`],
  ['/v1/messages', openAiKey, {}, 'refused'],
  ['/v1/responses', { authorization: 'Bearer a' }, { openAi: ANTHROPIC }, 'refused'],
  [
    '/agent/codex/v1/responses',
    openAiKey,
    { usual: GATEWAY, codex: {} },
    'https://api.openai.com/v1/responses',
  ],
  [
    '/agent/codex/v1/models',
    chatGpt,
    { codex: {} },
    'https://chatgpt.com/backend-api/codex/models',
  ],
  [
    '/agent/codex/backend-api/codex/responses',
    openAiKey,
    { codex: {}, openAi: GATEWAY },
    `${GATEWAY}/v1/responses`,
  ],
  [
    '/agent/codex/v1/responses',
    chatGpt,
    { codex: { upstream: `${GATEWAY}/x` }, openAi: OWN },
    `${GATEWAY}/x/responses`,
  ],
  ['/agent/codex/v1/responses', openAiKey, {}, 'refused'],
])('%s with %j and %j goes to %s', ([path, headers, upstreams, expected]) => {
  expect(where(path, headers, upstreams)).toBe(expected);
});

test("an OpenAI key never goes to Anthropic's own host", () => {
  const host = fc.constantFrom(undefined, ANTHROPIC, 'http://API.anthropic.com.:443/v1', GATEWAY);
  const paths = ['/', '/v1/messages', '/v1/responses', '/v1/files', '/agent/codex/v1/responses'];
  const others = fc.subarray(['anthropic-version', 'openai-project', 'x-claude-code-session-id']);
  const key = fc.constantFrom(
    openAiKey,
    { 'x-api-key': 'sk-a' },
    { ...openAiKey, 'x-api-key': 'sk-ant-a' },
  );
  fc.assert(
    fc.property(
      fc.constantFrom(...paths),
      key,
      others,
      host,
      host,
      host,
      (path, keys, names, usual, openAi, upstream) => {
        const headers = { ...keys, ...Object.fromEntries(names.map((name) => [name, '1'])) };
        expect(where(path, headers, { usual, openAi, codex: { upstream } })).not.toContain(
          'anthropic',
        );
      },
    ),
    { numRuns: 1000 },
  );
});
