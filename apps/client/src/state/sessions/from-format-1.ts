// Format 1 kept the levers' state beside the meter's, and the cleared results in the session itself.
import { cachedTokens, API_LIFETIMES, type Saving, type SentRequest } from '@claude-turbo/billing';
import { memoryOfAgent, type FireRef } from '@claude-turbo/heuristics';
import type { Clearings } from '../journal/clearings.ts';
import { SESSION_FORMAT_VERSION, type AgentMeter, type Session } from './session.ts';

interface Thread extends Pick<AgentMeter, 'agent' | 'density' | 'transcript'> {
  carried: (Pick<Saving, 'call' | 'rule' | 'tokens' | 'since' | 'written'> & { dollars: number })[];
  last?: SentRequest & { lifetime: number; blame?: string; coldWithoutUs?: number };
  compaction?: { over?: true; paid?: true; wasCold?: boolean };
  read: string[];
  lost: { path: string; fire: FireRef }[];
  rereads: number;
}

export interface SessionFormat1 extends Omit<Session, 'format_version' | 'meter'> {
  format_version: 1;
  meter: Omit<Session['meter'], 'threads'> & { threads: Thread[] };
  deferredFor?: string[];
  toolsUsed?: string[];
  clearings?: { anchor: string; cleared: number; confirmed: number; misses: number }[];
}

export function fromFormat1(id: string, old: SessionFormat1, journal: Clearings): Session {
  const { deferredFor = [], toolsUsed = [], clearings = [], meter, ...rest } = old;
  for (const { anchor, ...boundary } of clearings) {
    if (!journal.own(anchor, id)) journal.set(anchor, id, { rule: 'C3_cold_clear', ...boundary });
  }
  for (const { agent, read, lost, rereads } of meter.threads) {
    const lostTo = (rule: string) => lost.filter(({ fire }) => fire.rule === rule);
    const compacted = lostTo('C1_context_budget');
    const threshold = compacted[0]?.fire.threshold;
    const paths = compacted.map(({ path }) => path);
    Object.assign(memoryOfAgent(old.memory, agent).rules, {
      C1_context_budget: { read, last: threshold && { threshold, lost: paths, rereads } },
      C2_tool_prefix: { used: [...toolsUsed], fired: deferredFor.includes(agent) || undefined },
      C3_cold_clear: {
        lost: lostTo('C3_cold_clear').map(({ path, fire }) => ({
          path,
          threshold: fire.threshold,
        })),
      },
    });
  }
  const threads = meter.threads.map(meterOf);
  return { ...rest, format_version: SESSION_FORMAT_VERSION, meter: { ...meter, threads } };
}

function meterOf({ agent, density, transcript, carried, last, compaction }: Thread): AgentMeter {
  const cached = last ? cachedTokens(last.usage) : 0;
  const missedTokens = compaction?.wasCold ? cached : 0;
  return {
    agent,
    density,
    transcript,
    savings: carried.map(({ dollars, ...saving }) => ({
      ...saving,
      noticeTokens: 0,
      dollarsPerToken: saving.tokens === 0 ? 0 : dollars / saving.tokens,
    })),
    last: last && {
      ...last,
      longLivedTokens: last.lifetime === API_LIFETIMES.long ? cached : 0,
      refreshedBy: last.coldWithoutUs === undefined ? undefined : 'C4_keep_warm',
    },
    compaction: compaction && {
      rule: 'C1_context_budget',
      ended: compaction.over,
      missedTokens: compaction.paid && missedTokens,
    },
  };
}
