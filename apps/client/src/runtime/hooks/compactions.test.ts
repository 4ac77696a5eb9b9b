import { noUsage } from '@claude-turbo/billing';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { createCore } from '../core.ts';
import { startCompaction } from './compactions.ts';

const who = { session: 's', agent: 'main' };

test.each([
  ['in the middle of a turn', 150_000, {}, true],
  ['at a prompt that fills the budget', 165_000, { stoppedAt: 2000, promptedAt: 3000 }, true],
  ['while the conversation is idle', 165_000, { stoppedAt: 2000 }, false],
  ['at a prompt that finds the cache cold', 120_000, { stoppedAt: 2000, promptedAt: 3000 }, false],
  ["at Claude Code's own window", 380_000, {}, false],
])('a compaction %s, at %i tokens, is ours or not', (_when, cacheRead, times, isOurs) => {
  const core = createCore(scratchHome().paths);
  const session = core.sessions.open(who.session);
  session.pluginBudget = 200_000;
  session.meter.window = 1_000_000;
  const usage = { ...noUsage(), cacheRead };
  core.meter.add(who, { kind: 'request', sentAt: 1000, endedAt: 1000, model: 'm', usage });
  // A prompt suggestion comes after the end of the turn.
  core.meter.add(who, { kind: 'fork', sentAt: 2500, endedAt: 2500 });
  Object.assign(core.meter.stateOf(who), times);

  startCompaction(core, who, true);

  expect(core.meter.stateOf(who).compaction !== undefined).toBe(isOurs);
});
