import { utimesSync } from 'node:fs';
import { expect, it } from 'vitest';
import { longConversation } from '../../../../../demo/long-sample.ts';
import { TranscriptWriter } from '../../../../../demo/transcript-writer.ts';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { configSchema } from '../../state/config/schema.ts';
import { HabitStore } from '../../state/levers/habit-store.ts';
import { lookBack } from './look-back.ts';

const config = configSchema.parse({});
const AMPLE = { ms: 60_000, bytes: Infinity };

function homeWithHistory() {
  const { paths, put } = scratchHome();
  utimesSync(put('.claude/projects/a.jsonl', longConversation('a').toString()), 1, 1);
  put('.claude/projects/b.jsonl', new TranscriptWriter('b').say('one').say('two').toString());
  return paths;
}

it('says in one line what it covers, against what, and what the next profile would do', async () => {
  const { verdict } = await lookBack(homeWithHistory(), config, {}, AMPLE);
  expect(verdict).toMatch(
    /^On 302 requests from your transcripts \(\$.*API key and claude-.*standard would have saved [\d.]+% and saver [\d.]+%.*$/,
  );
});

it('takes the newest that fit, and stops when its time is up', async () => {
  const paths = homeWithHistory();
  const { verdict } = await lookBack(paths, config, {}, { ...AMPLE, bytes: 10_000 });
  expect(verdict).toMatch(/^On 2 requests from your newest/);
  expect((await lookBack(paths, config, {}, { ...AMPLE, ms: 0 })).verdict).toBeUndefined();
});

it('gives the levers each conversation once, however often it runs', async () => {
  const paths = homeWithHistory();
  await lookBack(paths, config, {}, AMPLE);
  await lookBack(paths, config, {}, AMPLE);
  const { agents } = new HabitStore(paths).read();
  expect(agents.map(({ requests }) => requests)).toEqual([2, 300]);
});

it('offers keep-warm only to a login that could use it', async () => {
  const paths = homeWithHistory();
  const offerWith = async (env) => (await lookBack(paths, config, env, AMPLE)).offer;
  expect((await offerWith({})).caps.map(({ dailyUsd }) => dailyUsd)).toEqual([1, 5]);
  expect(await offerWith({ CLAUDE_CODE_OAUTH_TOKEN: 'dummy' })).toBeUndefined();
  expect(await offerWith({ CLAUDE_CODE_USE_BEDROCK: '1' })).toBeUndefined();
});

it('says nothing when there is nothing to go by', async () => {
  const { paths, put } = scratchHome();
  expect((await lookBack(paths, config, {})).verdict).toBeUndefined();
  put('.claude/projects/a.jsonl', 'not a transcript');
  expect((await lookBack(paths, config, {})).verdict).toBeUndefined();
});
