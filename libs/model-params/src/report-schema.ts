import * as z from 'zod/mini';
import { isRuleId, RULE_IDS, type RuleId } from './catalogue.ts';
import { DAILY_WINDOW_DAYS, MAX_COUNT, MAX_LEVELS_PER_RULE } from './report-limits.ts';
import { MAX_MICROS, MAX_TOKENS } from './report-limits.ts';
import { REPORTED_VERSION } from './report-version.ts';

const upTo = (max: number) => z.int().check(z.minimum(0), z.maximum(max));
const count = upTo(MAX_COUNT);
const tokens = upTo(MAX_TOKENS);
const micros = z.optional(upTo(MAX_MICROS));

/** An object keyed by rule id, whose errors name the unknown key. */
function byRule<T extends z.ZodMiniType>(value: T) {
  const shape = Object.fromEntries(RULE_IDS.map((id) => [id, z.optional(value)]));
  return z.strictObject(shape as Record<RuleId, z.ZodMiniOptional<T>>);
}

const countsByRule = byRule(count);
type CountsByRule = z.ZodMiniType<z.infer<typeof countsByRule>>;

/** Takes what `countsByRule` takes of parsed JSON, but visits only the rules that are named. */
function areCountsByRule(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  for (const id in value) {
    const each = value[id as keyof typeof value] as number;
    if (!isRuleId(id) || !Number.isInteger(each) || each < 0 || each > MAX_COUNT) return false;
  }
  return true;
}

const level = z
  .strictObject({
    threshold: count,
    fires: count,
    overrides: count,
    gains_micros: micros,
    costs_micros: micros,
  })
  .check(
    z.refine((entry) => entry.overrides <= entry.fires, {
      path: ['overrides'],
      error: 'must not exceed fires',
    }),
  );

const levels = z.array(level).check(
  z.maxLength(MAX_LEVELS_PER_RULE),
  z.refine((list) => new Set(list.map((entry) => entry.threshold)).size === list.length, {
    error: 'must name each threshold once',
  }),
);

/** A day may carry any counter, under its short name or the name it has in the report. */
const dayWith = (counts: CountsByRule) =>
  z.strictObject({
    date: z.iso.date(),
    tokens_saved: z.optional(tokens),
    tokens_returned: z.optional(tokens),
    interceptions: z.optional(count),
    invocations: z.optional(count),
    total_tokens_saved: z.optional(tokens),
    total_tokens_returned: z.optional(tokens),
    total_interceptions: z.optional(count),
    total_invocations: z.optional(count),
    bill_micros: micros,
    gains_micros: micros,
    costs_micros: micros,
    heuristic_totals: z.optional(counts),
    heuristic_overrides: z.optional(counts),
  });

const reportWith = (counts: CountsByRule) =>
  z
    .strictObject({
      client_id: z.string().check(z.regex(/^[0-9a-f]{32}$/, 'must be 32 lower-case hex digits')),
      version: z.string().check(z.regex(REPORTED_VERSION, 'must be a version such as 1.2.3')),
      platform: z.enum(['macos', 'linux', 'windows']),
      days_active: count,
      total_tokens_saved: tokens,
      /** What overrides took back. The net saving is `total_tokens_saved` less this. */
      total_tokens_returned: z.optional(tokens),
      total_interceptions: count,
      total_invocations: count,
      /** What the API's responses cost. A report without it says nothing about money. */
      bill_micros: micros,
      /** The net saving is `gains_micros` less `costs_micros`. Both include what no one rule caused. */
      gains_micros: micros,
      costs_micros: micros,
      heuristic_totals: counts,
      heuristic_overrides: counts,
      /** Fires, overrides and money, split by the threshold that was in force at the fire. */
      heuristic_levels: z.optional(byRule(levels)),
      daily: z.array(dayWith(counts)).check(z.maxLength(DAILY_WINDOW_DAYS)),
      proxy_running: z.boolean(),
      /** Drawn at random whenever the client's counters start again from zero. */
      epoch: z.optional(count),
      /** Rises with each report of an epoch. */
      seq: z.optional(count),
      /** The version of the params that the client runs, or 0 for its built-in ones. */
      params_version: z.optional(count),
    })
    .check((context) => {
      const report = context.value;
      const refuse = (path: string[], message: string) =>
        context.issues.push({ code: 'custom', input: report, path, message });

      for (const id of RULE_IDS) {
        const fires = report.heuristic_totals[id] ?? 0;
        const overrides = report.heuristic_overrides[id] ?? 0;
        if (overrides > fires) {
          refuse(['heuristic_overrides', id], `must not exceed heuristic_totals.${id}`);
        }
        const split = report.heuristic_levels?.[id] ?? [];
        const splitFires = split.reduce((sum, entry) => sum + entry.fires, 0);
        const splitOverrides = split.reduce((sum, entry) => sum + entry.overrides, 0);
        if (splitFires > fires || splitOverrides > overrides) {
          refuse(['heuristic_levels', id], "must not add up to more than the rule's totals");
        }
      }
    });

/**
 * Everything that may leave a user's machine: the body of `POST /v1/telemetry`. The client checks
 * it before sending and the server on arrival. No field can hold free text. Every counter is
 * cumulative within one `epoch`, and only ever grows there.
 */
export const reportSchema = reportWith(countsByRule);

/**
 * Takes the same reports, but cannot say what is wrong with one. A report holds 30 tables of counts,
 * and trying every rule of the catalogue on each was a quarter of all that the server allocated.
 */
export const quickReportSchema = () => reportWith(z.custom<z.infer<CountsByRule>>(areCountsByRule));

export type Report = z.infer<typeof reportSchema>;
