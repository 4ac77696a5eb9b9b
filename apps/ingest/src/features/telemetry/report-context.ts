import { CATALOGUE, isInCohort, type Report, type RuleId } from '@claude-turbo/model-params';
import type { Counters, Stream } from '../../event-log/carried-state.ts';
import { windowOf, type FleetState } from '../../projections/fleet-state.ts';
import type { Day } from './split-by-day.ts';

/** The highest of two marks over all the epochs of a client. Each is 0 if no epoch has it. */
export interface ClientMarks {
  /** How far the client has used up its allowance of dollars. */
  allowance: number;
  /** When its newest epoch first reported, in milliseconds. */
  began_at: number;
}

export interface ReportContext {
  report: Report;
  days: Day[];
  /** As it was before this report. */
  stream: Stream;
  client: ClientMarks;
  state: FleetState;
  at: string;
}

export const thresholdInForce = (state: FleetState, rule: RuleId) =>
  state.params.heuristics[rule]?.threshold ?? CATALOGUE[rule].start;

/** Which evidence, if any, a client's counts at this threshold belong to. */
export function evidenceAt(
  { report, state }: ReportContext,
  rule: RuleId,
  threshold: number,
): { window?: number; probe?: number } {
  const probe = state.params.probes[rule];
  if (threshold === probe?.threshold && isInCohort(report.client_id, rule, probe)) {
    return { probe: state.probesSince[rule] };
  }
  return threshold === thresholdInForce(state, rule) ? { window: windowOf(state, rule) } : {};
}

/** Returns how far a value is above its high-water mark, and notes a new mark in `raised`. */
export function raiseMark(known: Counters, raised: Counters, name: string, value = 0): number {
  const growth = value - (known[name] ?? 0);
  if (growth <= 0) return 0;
  raised[name] = value;
  return growth;
}
