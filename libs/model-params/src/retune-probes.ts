import { CATALOGUE, type RuleId } from './catalogue.ts';
import type { Probe } from './params-schema.ts';
import { isLooser, type RuleParams } from './params.ts';
import type { Outcome, RuleContext } from './retune-context.ts';
import { WAIT_ROUNDS, type Evidence } from './retune-contract.ts';
import { freshMemory, withProbe, postponeProbe } from './retune-memory.ts';
import { assessMoney } from './retune-money.ts';
import { assessPool } from './retune-pool.ts';
import { percent } from './retune-assessment.ts';
import { MIN_VOTES, assessVotes } from './retune-votes.ts';

const PROBE_ROUNDS = 12;
/** A probe that looks good or lacks evidence gets longer with each try, or a rare rule never passes. */
const SLOW_PROBE_ROUNDS = [48, 96, 192];
const SLOWEST_PROBE_ROUNDS = 384;
const USUAL_COHORT = 100;
const SMALLEST_COHORT = { team: 6, public: 2 * MIN_VOTES };
const SHARE_RANGE = [0.01, 0.5] as const;
/** A probe cannot pass on fewer clients than this, unless the team itself is smaller. */
const MIN_PROBE_CLIENTS = 3;

/** The one step that a probe may try: the same threshold turned on again, or the next tighter. */
export function thresholdToProbe(id: RuleId, rule: RuleParams): number | undefined {
  if (!rule.enabled) return rule.threshold;
  return CATALOGUE[id].levels.findLast((level) => isLooser(id, rule.threshold, level));
}

/** Starts a probe for the reason given, if there is a step to try and it is time to try it. */
export function startProbe(context: RuleContext, finding: string): Required<Outcome> | undefined {
  const { id, input, rule, memory, assessment } = context;
  const { fleet, salt, round } = input;
  const threshold = thresholdToProbe(id, rule);
  if (fleet === undefined || salt === undefined || threshold === undefined) return undefined;
  if (round < memory.nextProbeRound) return undefined;

  const share = cohortShare(memory.clients, SMALLEST_COHORT[fleet]);
  const probe = { threshold, share, salt };
  const reason = `${finding}. A cohort of ${percent(share)} of clients now tries threshold ${threshold}.`;
  return {
    probe,
    memory: withProbe(memory, probe, round),
    change: { action: 'start_probe', to: rule, evidence: assessment.evidence, reason },
  };
}

function cohortShare(clients: number, smallest: number): number {
  const [least, most] = SHARE_RANGE;
  if (clients === 0) return most;
  const usual = Math.max(least, Math.min(most, USUAL_COHORT / clients));
  const share = Math.min(1, Math.max(usual, smallest / clients));
  return Math.round(share * 100) / 100;
}

/** Passes the probe in force, fails it, or lets it run on. */
export function judgeProbe(context: RuleContext, probe: Probe): Outcome {
  const { id, input, rule, lines, memory, waiting } = context;
  if (!memory.probe || waiting) return { probe, memory };
  const { startedInRound, fires: firesBefore = 0, idleRounds: idleBefore = 0 } = memory.probe;
  if (input.round - startedInRound <= WAIT_ROUNDS) return { probe, memory };

  const tallies = input.probeEvidence?.[id] ?? [];
  const fires = tallies.reduce((sum, tally) => sum + tally.fires, 0);
  // A holiday is no evidence against a probe.
  const isIdle = fires === firesBefore;
  const idleRounds = idleBefore + Number(isIdle);
  const age = input.round - startedInRound - idleRounds;
  const othersReport = Object.values(input.evidence).some((others) => others.length > 0);
  if (fires === 0 && idleRounds >= SLOWEST_PROBE_ROUNDS && othersReport) {
    return withdrawProbe(
      context,
      'other clients report, and its cohort has never seen the rule fire',
    );
  }
  const money = assessMoney(tallies, {
    fleet: input.fleet,
    threshold: probe.threshold,
    slowness: lines.slowness,
  });
  const { evidence, looks, hasEnough, active, leans, shows } =
    input.fleet === 'public'
      ? assessVotes(tallies, probe.threshold, memory.probe.looks, lines.slowness)
      : assessPool(tallies, probe.threshold, memory.probe.looks, probe.share);

  const good = !money.leansToLoss && shows('under', lines.probePassesBelow);
  if (good && active >= Math.min(MIN_PROBE_CLIENTS, memory.clients)) {
    const to = { ...rule, enabled: true, threshold: probe.threshold };
    const action = rule.enabled ? 'tighten' : 'enable';
    const reason = `The probe passed: ${good}.`;
    return { memory: freshMemory(to, memory.clients), change: { action, to, evidence, reason } };
  }

  const bad = shows('over', lines.probePassesBelow) ?? money.loss;
  if (bad) return failProbe(context, evidence, `The probe failed: ${bad}`);
  const maxRounds = SLOW_PROBE_ROUNDS[memory.failedProbes] ?? SLOWEST_PROBE_ROUNDS;
  const unpromising = hasEnough && (money.leansToLoss || !leans('under', lines.probePassesBelow));
  if (age >= maxRounds || (unpromising && age >= PROBE_ROUNDS * lines.slowness)) {
    const seen = `${evidence.overrides} of ${evidence.fires} fires overridden, and a cohort of ${evidence.clients}`;
    const finding = `In ${age} rounds the probe did not show an FP rate under ${percent(lines.probePassesBelow)}${money.leansToLoss ? ' and a gain' : ''} at threshold ${probe.threshold} (${seen})`;
    return failProbe(context, evidence, finding);
  }
  return { probe, memory: { ...memory, probe: { ...memory.probe, looks, fires, idleRounds } } };
}

function failProbe(
  { input, rule, memory }: RuleContext,
  evidence: Evidence,
  finding: string,
): Outcome {
  const postponed = postponeProbe(
    { ...memory, failedProbes: memory.failedProbes + 1 },
    input.round,
  );
  const reason = `${finding}. There is no other before round ${postponed.nextProbeRound}.`;
  return { memory: postponed, change: { action: 'end_probe', to: rule, evidence, reason } };
}

/** Ends the probe in force, if there is one, without counting it as failed. */
export function withdrawProbe(context: RuleContext, cause: string): Outcome {
  const { input, rule, probe, memory, assessment } = context;
  if (!probe) return { memory };
  const reason = `The probe of threshold ${probe.threshold} was withdrawn, because ${cause}.`;
  return {
    memory: postponeProbe(memory, input.round),
    change: { action: 'end_probe', to: rule, evidence: assessment.evidence, reason },
  };
}
