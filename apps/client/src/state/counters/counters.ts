import { randomInt } from 'node:crypto';
import { addTo, noUsage, type Usage } from '@claude-turbo/billing';
import type { EngineEvent } from '@claude-turbo/heuristics';
import { DAILY_WINDOW_DAYS, MAX_COUNT, type Tally } from '@claude-turbo/model-params';
import * as z from 'zod/mini';
import { dateOf } from '../../platform/days.ts';
import { machineSchema } from './machine.ts';
import { addSaving, levelKey, levelMoneySchema, moneySchema } from './money.ts';

const count = z.int().check(z.minimum(0));

export const usageSchema = z.object({
  input: count,
  cacheWrite5m: count,
  cacheWrite1h: count,
  cacheRead: count,
  output: count,
});

const periodSchema = z.object({
  invocations: count,
  failures: count,
  usd: z.optional(moneySchema),
  /** What the proxy saw. It stays on this machine. */
  api: z.optional(
    z.object({
      requests: count,
      usage: usageSchema,
      misses: count,
      missed_tokens: count,
      missed_usd: z.number(),
    }),
  ),
  rules: z.record(
    z.string(),
    z.object({
      tokens_saved: count,
      tokens_returned: count,
      levels: z.array(z.object({ threshold: count, fires: count, overrides: count })),
    }),
  ),
});

/** Every number only grows, which is what lets a server count a repeated report once. */
export const countersSchema = z.object({
  epoch: count,
  seq: count,
  days_active: count,
  total: periodSchema,
  days: z.array(z.extend(periodSchema, { date: z.iso.date() })),
  level_usd: z.optional(levelMoneySchema),
  /** The threshold of each rule's latest fire. A saving goes on long after, and is counted there. */
  last_levels: z.optional(z.record(z.string(), count)),
  /** Where this folder has counted, newest last. An earlier release drops this and the money. */
  machines: z.optional(z.array(machineSchema)),
  /** What was counted before this folder was copied. It is shown here, and never reported. */
  inherited: z.optional(periodSchema),
});

export type Counters = z.infer<typeof countersSchema>;
export type Period = z.infer<typeof periodSchema>;
export type CountedEvent =
  | EngineEvent
  | { kind: 'invocation' }
  | { kind: 'failure' }
  | { kind: 'bill'; usd: number }
  /** `by` is missing for what no one rule caused. `threshold` is for one that has not fired yet. */
  | { kind: 'saving'; usd: number; by?: { id: string; threshold: number } }
  | { kind: 'request'; usage: Usage; missed: number; missedDollars: number };

export const newPeriod = (): Period => ({ invocations: 0, failures: 0, rules: {} });

export function newCounters(): Counters {
  return { epoch: randomInt(1, MAX_COUNT), seq: 0, days_active: 0, total: newPeriod(), days: [] };
}

export function countEvent(counters: Counters, event: CountedEvent, time: number): void {
  // JSON cannot hold such a sum, so it would damage the file.
  if ('usd' in event && !Number.isFinite(event.usd)) return;
  const date = dateOf(time);
  let day = counters.days.find((entry) => entry.date === date);
  if (!day) {
    day = { date, ...newPeriod() };
    counters.days = [...counters.days, day].slice(-DAILY_WINDOW_DAYS);
    counters.days_active++;
  }
  addToPeriod(counters.total, event);
  addToPeriod(day, event);

  if (event.kind === 'fire') {
    (counters.last_levels ??= {})[event.rule] = event.threshold;
    moneyAt(counters, event.rule, event.threshold).fires++;
  } else if (event.kind === 'saving' && event.by) {
    const { id, threshold } = event.by;
    const { level } = levelIn(counters.total, id, counters.last_levels?.[id] ?? threshold);
    addSaving(moneyAt(counters, id, level.threshold), event.usd);
  }
}

function moneyAt(counters: Counters, rule: string, threshold: number) {
  return ((counters.level_usd ??= {})[levelKey(rule, threshold)] ??= {
    fires: 0,
    gains: 0,
    costs: 0,
  });
}

function addToPeriod(period: Period, event: CountedEvent): void {
  if (event.kind === 'bill' || event.kind === 'saving') {
    period.usd ??= { bill: 0, gains: 0, costs: 0 };
    if (event.kind === 'bill') period.usd.bill += Math.max(0, event.usd);
    else addSaving(period.usd, event.usd);
    return;
  }
  if (event.kind === 'request') {
    period.api ??= { requests: 0, usage: noUsage(), misses: 0, missed_tokens: 0, missed_usd: 0 };
    period.api.requests++;
    addTo(period.api.usage, event.usage);
    period.api.misses += Math.sign(event.missed);
    period.api.missed_tokens += event.missed;
    period.api.missed_usd += event.missedDollars;
    return;
  }
  if (event.kind === 'invocation' || event.kind === 'failure') {
    period[event.kind === 'failure' ? 'failures' : 'invocations']++;
    return;
  }
  const { rule, level } = levelIn(period, event.rule, event.threshold);
  const net = event.kind === 'fire' ? event.savedTokens : -event.returnedTokens;
  rule[net < 0 ? 'tokens_returned' : 'tokens_saved'] += Math.abs(net);
  if (event.kind === 'fire') level.fires++;
  if (event.kind === 'override') level.overrides++;
}

function levelIn(period: Period, id: string, threshold: number) {
  const rule = (period.rules[id] ??= { tokens_saved: 0, tokens_returned: 0, levels: [] });
  let level = rule.levels.find((entry) => entry.threshold === threshold);
  if (!level) rule.levels.push((level = { threshold, fires: 0, overrides: 0 }));
  return { rule, level };
}

export function tallyAt(counters: Counters, rule: string, threshold: number): Tally {
  const level = counters.total.rules[rule]?.levels.find((entry) => entry.threshold === threshold);
  return { fires: level?.fires ?? 0, overrides: level?.overrides ?? 0 };
}

/** The net dollars at a level, and the fires that they were counted over. */
export function pricedAt(counters: Counters, rule: string, threshold: number) {
  const { fires = 0, gains = 0, costs = 0 } = counters.level_usd?.[levelKey(rule, threshold)] ?? {};
  return { fires, usd: gains - costs };
}
