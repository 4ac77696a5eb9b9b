import { CATALOGUE, RULE_IDS, type RuleId } from './catalogue.ts';
import { clampRule, isLooser, type RuleParams } from './params.ts';
import { contextOf, type Outcome, type RuleContext } from './retune-context.ts';
import type { RetuneInput, RetuneResult } from './retune-contract.ts';
import { freshMemory, postponeProbe } from './retune-memory.ts';
import { judgeProbe, startProbe, thresholdToProbe, withdrawProbe } from './retune-probes.ts';

const PENALTY_FACTOR = 0.8;
const BOOST_FACTOR = 1.1;
/** Evidence of a good FP rate is dropped at this age, so that it cannot hide a later bad one. */
const CLEARED_EVIDENCE_ROUNDS = 12;
/** Inconclusive evidence is kept longer, because a rate near a line takes many fires to judge. */
const UNSETTLED_EVIDENCE_ROUNDS = 60;

/** The retune policy. The server runs it on a fleet's counts, and a lone client on its own. */
export function retune(input: RetuneInput): RetuneResult {
  const heuristics = { ...input.heuristics };
  const result: RetuneResult = { heuristics, changes: [], probes: {}, memory: {} };
  for (const id of RULE_IDS) {
    const context = contextOf(id, input);
    const { probe, memory, change } = decide(context);
    result.memory[id] = memory;
    if (probe) result.probes[id] = probe;
    if (!change) continue;

    heuristics[id] = change.to;
    result.changes.push({
      id,
      from: context.rule,
      ...change,
      restartsEvidence: change.action !== 'start_probe' && change.action !== 'end_probe',
      restartsProbe: probe !== context.probe,
    });
  }
  return result;
}

function decide(context: RuleContext): Outcome {
  const { id, input, rule, probe, memory, waiting } = context;
  if (CATALOGUE[id].noOverrideSignal) {
    return withdrawProbe(context, 'the rule cannot tell when it was wrong');
  }
  if (input.pinned?.includes(id)) return withdrawProbe(context, 'the rule is pinned');
  if (probe && probe.threshold !== thresholdToProbe(id, rule)) {
    return withdrawProbe(context, 'it is no longer one step from the rule');
  }

  if (probe) return penalize(context) ?? judgeProbe(context, probe);
  if (waiting) return { memory };
  if (!rule.enabled) {
    return startProbe(context, 'The rule is off, and may have become good') ?? { memory };
  }
  // A rule that may be losing money earns nothing by a low FP rate, and keeps its evidence.
  const earned = context.money.leansToLoss
    ? undefined
    : (reward(context) ?? probeTowardStart(context));
  return penalize(context) ?? earned ?? renewEvidence(context) ?? { memory };
}

function penalize({
  id,
  input,
  rule,
  lines,
  probe,
  memory,
  assessment,
  money,
}: RuleContext): Outcome | undefined {
  const finding = assessment.shows('over', lines.penalizeAbove) ?? money.loss;
  if (!finding) return undefined;

  const looser = CATALOGUE[id].levels.find((level) => isLooser(id, level, rule.threshold));
  const enabled = looser !== undefined;
  const to = { ...reweigh(id, rule, PENALTY_FACTOR), enabled, threshold: looser ?? rule.threshold };
  const verdict = enabled ? `${finding}.` : `${finding}, and there is no looser level.`;
  return {
    memory: postponeProbe(freshMemory(to, memory.clients), input.round),
    change: {
      action: enabled ? 'loosen' : 'disable',
      to,
      evidence: assessment.evidence,
      reason: probe ? `${verdict} The probe is withdrawn.` : verdict,
    },
  };
}

/** A rule that is rarely wrong gains weight, and a try at the next tighter level. */
function reward(context: RuleContext): Outcome | undefined {
  const { id, rule, lines, memory, assessment } = context;
  const finding = assessment.shows('under', lines.boostBelow);
  if (!finding) return undefined;

  const started = startProbe(context, finding);
  const to = reweigh(id, rule, BOOST_FACTOR);
  if (to.weight <= rule.weight) return started;
  const reason = started?.change.reason ?? `${finding}.`;
  return {
    memory,
    ...started,
    change: { action: 'boost', to, evidence: assessment.evidence, reason },
  };
}

/** Without this, a bad period would leave a rule loosened forever unless it earned a boost. */
function probeTowardStart(context: RuleContext): Outcome | undefined {
  const { id, rule, lines, assessment } = context;
  if (!isLooser(id, rule.threshold, CATALOGUE[id].start)) return undefined;
  const finding = assessment.shows('under', lines.probePassesBelow);
  if (!finding) return undefined;
  return startProbe(context, `${finding}, and the rule is looser than it started`);
}

function renewEvidence(context: RuleContext): Outcome | undefined {
  const { id, input, rule, lines, memory, assessment, money } = context;
  const age = input.round - (input.movedInRound[id] ?? 0);
  if (input.fleet === undefined || !assessment.hasEnough || age < CLEARED_EVIDENCE_ROUNDS)
    return undefined;
  const cleared = money.leansToLoss ? undefined : assessment.shows('under', lines.penalizeAbove);
  if (!cleared && age < UNSETTLED_EVIDENCE_ROUNDS) return undefined;

  const { evidence } = assessment;
  const unsettled = `${evidence.overrides} of ${evidence.fires} fires at threshold ${rule.threshold} were overridden, which settles nothing`;
  const reason = `${cleared ?? unsettled}. After ${age} rounds the count starts again, so that old evidence cannot hide a change.`;
  return { memory, change: { action: 'renew_evidence', to: rule, evidence, reason } };
}

function reweigh(id: RuleId, rule: RuleParams, factor: number): RuleParams {
  return clampRule(id, { ...rule, weight: Math.round(rule.weight * factor * 100) / 100 });
}
