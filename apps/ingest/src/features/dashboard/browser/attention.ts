import type { DailyRate, Rule } from './answers.ts';
import type { Fleet } from './fleet.ts';
import { dayName, percent } from './format.ts';
import type { Tone } from './parts.ts';

/** Fewer fires than this are too few to raise an alarm. */
const ENOUGH_FIRES = 10;
const NOTABLE_LOSS_USD = 1;
const RECENT_DAYS = 2;
const URGENCY: Tone[] = ['bad', 'warn', 'info'];

export interface Flag {
  label: string;
  tone: Tone;
}

export interface Standing {
  rule: Rule;
  days: DailyRate[];
  /** Why the rule needs attention, the most urgent first. A quiet rule has none. */
  flags: Flag[];
}

/** The FP rate that the next round will judge. All-time totals include earlier thresholds. */
export function currentRate({ evidence }: Rule): number | undefined {
  return evidence.fires === 0 ? undefined : Math.min(1, evidence.overrides / evidence.fires);
}

function flagsOf(rule: Rule, days: DailyRate[], { dates }: Fleet): Flag[] {
  const over = `Over ${percent(rule.fp_line)}`;
  const recent = dates.slice(-RECENT_DAYS);
  const spike = days.findLast(
    (day) =>
      recent.includes(day.key) && day.fires >= ENOUGH_FIRES && day.interval.lower > rule.fp_line,
  );
  const isHigh = rule.evidence.fires >= ENOUGH_FIRES && (currentRate(rule) ?? 0) > rule.fp_line;

  const flags: Flag[] = [];
  if (!rule.enabled) flags.push({ label: 'Off', tone: 'warn' });
  else if (isHigh) flags.push({ label: over, tone: 'bad' });
  else if (spike) flags.push({ label: `${over} on ${dayName(spike.key)}`, tone: 'warn' });
  if (rule.enabled && rule.saved_usd <= -NOTABLE_LOSS_USD) {
    flags.push({ label: 'Net loss', tone: 'warn' });
  }
  if (rule.pinned) flags.push({ label: 'Pinned', tone: 'info' });
  return flags;
}

function urgency({ flags }: Standing): number {
  return flags[0] ? URGENCY.indexOf(flags[0].tone) : URGENCY.length;
}

/** Every rule, the most urgent first, and among equals the one that is most often wrong. */
export function rankRules(fleet: Fleet): Standing[] {
  const standings = fleet.heuristics.map((rule) => {
    const days = fleet.rates.filter((day) => day.rule === rule.id);
    return { rule, days, flags: flagsOf(rule, days, fleet) };
  });
  const rateOf = ({ rule }: Standing) => currentRate(rule) ?? -1;
  return standings.sort((a, b) => urgency(a) - urgency(b) || rateOf(b) - rateOf(a));
}
