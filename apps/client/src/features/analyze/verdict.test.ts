import { utimesSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { longConversation } from '../../../../../demo/long-sample.ts';
import { TranscriptWriter } from '../../../../../demo/transcript-writer.ts';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { configSchema } from '../../state/config/schema.ts';
import { installVerdict } from './verdict.ts';

const config = configSchema.parse({});

it('says in one line what it covers, and what the next profile would do', async () => {
  const { paths, put } = scratchHome();
  put('.claude/projects/shop/a.jsonl', longConversation('a').toString());
  expect(await installVerdict(paths, config, 60_000)).toMatch(
    /^On 300 requests from your transcripts \(\$.*standard would have saved [\d.]+% and saver [\d.]+%.*$/,
  );
});

it('starts with the newest, and stops when its time is up', async () => {
  const { paths, put } = scratchHome();
  utimesSync(put('.claude/projects/a.jsonl', longConversation('a').toString()), 1, 1);
  put('.claude/projects/b.jsonl', new TranscriptWriter('b').say('one').say('two').toString());
  // Each look at the clock takes a second: one for the deadline, one a file and one a record.
  let now = 0;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => (now += 1000));
  onTestFinished(() => clock.mockRestore());
  expect(await installVerdict(paths, config, 5500)).toMatch(/^On 2 requests from your newest/);
});

it('says nothing when there is nothing to go by', async () => {
  const { paths, put } = scratchHome();
  expect(await installVerdict(paths, config)).toBeUndefined();
  put('.claude/projects/a.jsonl', 'not a transcript');
  expect(await installVerdict(paths, config)).toBeUndefined();
});
