import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PriceTable } from '@claude-turbo/billing';
import { defaultHeuristics, perRule } from '@claude-turbo/model-params';
import { findTranscripts } from '../../apps/client/src/agents/claude-code/transcripts/find.ts';
import { ReplayTotals } from '../../apps/client/src/features/replay/replay-totals.ts';
import { replay } from '../../apps/client/src/features/replay/replay.ts';
import { TranscriptWriter } from '../../demo/transcript-writer.ts';
import { pastConversations } from './lever-tester.ts';
import { reading } from './lever-work.ts';
import { bash } from './stand-in-api.ts';

/** A refresh is due after 4 seconds, and the next after 8. */
export const LIFETIMES = { short: 6000, long: 60_000 };
export const SCALED_DOWN = { cache_lifetime_seconds: 6, long_cache_lifetime_seconds: 60 };
export const NO_DEFERRAL = { C2_tool_prefix: { enabled: false } };

export function scaleDown({ api }) {
  Object.assign(api, { cacheLifetime: LIFETIMES.short, longCacheLifetime: LIFETIMES.long });
}

/** Conversations whose pauses outlast the short lifetime and not the long one. */
export const WITH_BREAKS = pastConversations(5, { pauses: [0.4, 0.5] });

export const giveHistory = (machine, agents) =>
  machine.put(join(machine.turboHome, 'habits.json'), { format_version: 1, agents });

/** Three transcripts, each with pauses of ten minutes. */
export function putTranscripts(machine) {
  for (const day of [0, 1, 2]) {
    const writer = new TranscriptWriter(`c${day}`).wait(day * 86_400).growFrom(80_000, 500);
    for (let turn = 0; turn < 5; turn++) writer.wait(600).prompt('On.').say('Yes.');
    machine.put(join(machine.home, `.claude/projects/shop/${day}.jsonl`), writer.toString());
  }
  return machine;
}

/** Each takes an open conversation through a pause of seven seconds, or through none. */
export const PAUSES = {
  'a pause during a tool': (talk, work) => talk.say([...work, bash('sleep 7')]),
  'a pause before a prompt': async (talk, work) => {
    await talk.say(work);
    await sleep(7000);
    await talk.say();
  },
  'a conversation left open': async (talk, work) => {
    await talk.say(work);
    await sleep(6500);
  },
};

export const workWith = (pause) => async (machine) => {
  scaleDown(machine);
  const talk = machine.converse();
  await PAUSES[pause](talk, reading(machine, 0, 3));
  await talk.end();
};

/** What replay makes of one lever, on the transcripts of a machine that ran without us. */
export async function modelledSaving(off, rule, { past = [], ...params }) {
  const heuristics = perRule((id) => ({
    ...defaultHeuristics()[id],
    ...params,
    enabled: id === rule,
  }));
  const totals = new ReplayTotals();
  const { levers } = totals.scenario('only');
  levers.past = past;
  const options = {
    scenarios: { only: { heuristics, keepWarmDailyUsd: 1 } },
    baseline: { login: 'key', lifetimes: LIFETIMES },
    prices: new PriceTable(),
  };
  await replay(findTranscripts(join(off.home, '.claude/projects')).files, options, totals);
  return levers.tallies[rule];
}
