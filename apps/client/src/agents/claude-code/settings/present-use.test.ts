import { expect, test } from 'vitest';
import { TranscriptWriter } from '../../../../../../demo/transcript-writer.ts';
import { scratchHome } from '../../../../../../test/rig/scratch.ts';
import { fullModelName, presentUse } from './present-use.ts';

function presentWith({ shell = {}, settings = {}, habits = {}, credential }) {
  const { paths, put } = scratchHome();
  const writer = new TranscriptWriter('c');
  writer.usage = { cache_creation: { ephemeral_1h_input_tokens: 100 } };
  const route = credential ? `${JSON.stringify({ type: 'api-request-route', credential })}\n` : '';
  const transcripts = () => [put('a.jsonl', route + writer.say('a').toString())];
  return presentUse({ paths, settings, shell }, { habits, transcripts });
}

test.each([
  [{}, 'subscription'],
  [{ credential: 'key' }, 'key'],
  [{ habits: { login: 'key' } }, 'key'],
  [{ shell: { ANTHROPIC_API_KEY: 'dummy' }, habits: { login: 'subscription' } }, 'key'],
  [{ settings: { apiKeyHelper: 'echo dummy' } }, 'key'],
  [{ settings: { env: { CLAUDE_CODE_USE_VERTEX: '1' } } }, 'key'],
  [{ shell: { CLAUDE_CODE_USE_BEDROCK: '0' } }, 'subscription'],
])('with a one-hour transcript and %j, the login is %s', (given, login) => {
  expect(presentWith(given).login).toBe(login);
});

test.each([
  [{ settings: { promptCacheTtl: '1h' } }, '1h'],
  [{ settings: { promptCacheTtl: '1h' }, shell: { CLAUDE_CODE_PROMPT_CACHE_TTL: '5m' } }, '5m'],
  [{ shell: { CLAUDE_CODE_PROMPT_CACHE_TTL: '1h', CLAUDE_TURBO_CACHE_TTL: '1h' } }, undefined],
])("with %j, the user's own lifetime is %s", (given, ttl) => {
  expect(presentWith(given).ownTtl).toBe(ttl);
});

test('the model that is set comes before the one that was used last', () => {
  const { models } = presentWith({ settings: { model: 'opus[1m]' } });
  expect(models()).toEqual(['claude-opus-5-5', 'claude-sonnet-4-5']);
  expect(['Opus 4.6', 'fable-5-1', 'in-house'].map(fullModelName)).toEqual([
    'claude-opus-4-6',
    'claude-fable-5-1',
    'in-house',
  ]);
});
