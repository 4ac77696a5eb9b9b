import { CronExpressionParser } from 'cron-parser';
import type { RoundsStatus } from './rounds.schemas.ts';

export const BEAT_EVERY_MS = 10_000;
const DEAD_AFTER_MS = 6 * BEAT_EVERY_MS;
/** As long as a round may take. */
const OVERDUE_AFTER_MS = 600_000;

export interface Heartbeat {
  seenAt: Date;
  schedule: string;
  /** When a worker first ran with this schedule. No round was due before then. */
  scheduledSince: Date;
}

export interface RoundFacts {
  now: Date;
  last: RoundsStatus['last'];
  heartbeat?: Heartbeat;
  /** This process's own schedule, which stands in until a worker has been seen. */
  ownSchedule: string;
}

function firstRoundAfter(time: number, schedule: string): Date | undefined {
  if (schedule === 'off') return undefined;
  return CronExpressionParser.parse(schedule, { currentDate: time, tz: 'UTC' }).next().toDate();
}

function overdueSince({ now, last, heartbeat }: RoundFacts): Date | undefined {
  if (!heartbeat) return undefined;
  const from = Math.max(+heartbeat.scheduledSince, last ? Date.parse(last.at) : 0);
  const due = firstRoundAfter(from, heartbeat.schedule);
  return due && +now - +due > OVERDUE_AFTER_MS ? due : undefined;
}

export function statusOf(facts: RoundFacts): RoundsStatus {
  const { now, last, heartbeat } = facts;
  const schedule = heartbeat?.schedule ?? facts.ownSchedule;
  return {
    last,
    schedule,
    next_at: firstRoundAfter(+now, schedule)?.toISOString() ?? null,
    worker: {
      alive: heartbeat !== undefined && +now - +heartbeat.seenAt < DEAD_AFTER_MS,
      seen_at: heartbeat?.seenAt.toISOString() ?? null,
    },
    overdue_since: overdueSince(facts)?.toISOString() ?? null,
  };
}
