import { DAY_MS } from '../../platform/days.ts';
import type { Check, LeverState } from './lever-file.ts';

/**
 * A lever that pays can still lose for a long while: a refresh is wasted nine times in ten, and the
 * tenth earns more than twenty. So a loss is evidence only when it is both large and repeated. The
 * dollars guard small contexts against chance, and the occasions guard large ones.
 */
const ENOUGH_LOSS_USD = 3;
const ENOUGH_OCCASIONS = 12;
/** The losses within this time are one occasion, as the refreshes of one pause are. */
const OCCASION_MS = 3_600_000;
/** Past gains count for this much at most, so that a lever that turns bad is still caught. */
const MAX_BALANCE_USD = 10;
/** A lever that has saved this much since it came back has its earlier waits forgotten. */
const DID_WELL_USD = 1;

const REFRESHES_KEPT = 20;
const ENOUGH_MISSES = 3;

export const FIRST_WAIT_MS = DAY_MS;
const LONGEST_WAIT_MS = 32 * DAY_MS;

export const newCheck = (): Check => ({ times_off: 0, losses: 0, lost_at: 0, missed: [] });

/** Enters a gain or a loss. Returns the reason to turn the lever off, if there now is one. */
export function weighDollars(state: LeverState, rule: string, dollars: number, at: number) {
  // Conversations that began earlier go on being metered, but the next try starts from nothing.
  if (rule in state.off) return undefined;
  const check = (state.checks[rule] ??= newCheck());
  const balance = Math.min(MAX_BALANCE_USD, (state.balance[rule] ?? 0) + dollars);
  state.balance[rule] = balance;
  if (balance >= DID_WELL_USD) check.times_off = 0;
  if (balance >= 0) check.losses = 0;
  if (balance >= 0 || dollars >= 0) return undefined;

  if (Math.abs(at - check.lost_at) >= OCCASION_MS) {
    check.losses++;
    check.lost_at = at;
  }
  if (balance > -ENOUGH_LOSS_USD || check.losses < ENOUGH_OCCASIONS) return undefined;
  return `it cost $${(-balance).toFixed(2)} more than it saved, with losses on ${check.losses} occasions`;
}

/** Enters a refresh. Returns the reason to turn the lever off, if there now is one. */
export function weighRefresh(state: LeverState, rule: string, missed: boolean) {
  if (rule in state.off) return undefined;
  const check = (state.checks[rule] ??= newCheck());
  check.missed = [...check.missed, missed].slice(-REFRESHES_KEPT);
  const misses = check.missed.filter(Boolean).length;
  if (misses < ENOUGH_MISSES) return undefined;
  return `${misses} of its last ${check.missed.length} refreshes missed the cache`;
}

/** Each wait is twice the last. Returns false if one is under way: requests that fail together count once. */
export function startWait(state: LeverState, rule: string, reason: string, now: number): boolean {
  if (rule in state.off) return false;
  const timesOff = state.checks[rule]?.times_off ?? 0;
  const wait = Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** timesOff);
  state.off[rule] = reason;
  state.checks[rule] = { ...newCheck(), times_off: timesOff + 1, off_until: now + wait };
  return true;
}

/** Brings back the levers whose wait is over, with no evidence against them. Returns whether there were any. */
export function endWaits(state: LeverState, now: number): boolean {
  const over = Object.entries(state.checks).filter(
    ([, check]) => (check.off_until ?? Infinity) <= now,
  );
  for (const [rule, { times_off }] of over) {
    state.checks[rule] = { ...newCheck(), times_off };
    state.balance[rule] = 0;
  }
  const stillOff = Object.entries(state.off).filter(([rule]) => state.checks[rule]?.off_until);
  state.off = Object.fromEntries(stillOff);
  return over.length > 0;
}
