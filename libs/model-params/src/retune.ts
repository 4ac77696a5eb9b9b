import { CATALOGUE, RULE_IDS, type RuleId } from './catalogue.ts';
import { clampRule, isLooser, type RuleParams } from './params.ts';
import { openCase, type Outcome, type RuleCase } from './retune-case.ts';
import {
  BOOST_BELOW,
  PENALIZE_ABOVE,
  PROBE_PASSES_BELOW,
  type RetuneInput,
  type RetuneResult,
} from './retune-contract.ts';
import { arrivedAt, resting } from './retune-memory.ts';
import { judgeProbe, startProbe, thresholdToProbe, withdrawProbe } from './retune-probes.ts';

const PENALTY_FACTOR = 0.8;
const BOOST_FACTOR = 1.1;
/** Evidence that has cleared a rule is dropped at this age, so it cannot hide a turn for the worse. */
const CLEARED_EVIDENCE_ROUNDS = 12;
/** Evidence that settles nothing is kept longer: a rate near a line takes many fires to place. */
const UNSETTLED_EVIDENCE_ROUNDS = 60;

/** The retune policy. The server runs it on a fleet's counts, and a lone client on its own. */
export function retune(input: RetuneInput): RetuneResult {
  const heuristics = { ...input.heuristics };
  const result: RetuneResult = { heuristics, changes: [], probes: {}, memory: {} };
  for (const id of RULE_IDS) {
    const ruleCase = openCase(id, input);
    const { probe, memory, change } = decide(ruleCase);
    result.memory[id] = memory;
    if (probe) result.probes[id] = probe;
    if (!change) continue;

    heuristics[id] = change.to;
    result.changes.push({
      id,
      from: ruleCase.rule,
      ...change,
      restartsEvidence: change.action !== 'start_probe' && change.action !== 'end_probe',
      restartsProbe: probe !== ruleCase.probe,
    });
  }
  return result;
}

function decide(ruleCase: RuleCase): Outcome {
  const { id, input, rule, probe, memory, waiting } = ruleCase;
  if (CATALOGUE[id].noOverrideSignal) {
    return withdrawProbe(ruleCase, 'the rule cannot tell when it was wrong');
  }
  if (input.pinned?.includes(id)) return withdrawProbe(ruleCase, 'the rule is pinned');
  if (probe && probe.threshold !== thresholdToProbe(id, rule)) {
    return withdrawProbe(ruleCase, 'it is no longer one step from the rule');
  }

  if (probe) return penalize(ruleCase) ?? judgeProbe(ruleCase, probe);
  if (waiting) return { memory };
  if (!rule.enabled) {
    return startProbe(ruleCase, 'The rule is off, and may have become good') ?? { memory };
  }
  return (
    penalize(ruleCase) ??
    reward(ruleCase) ??
    probeTowardStart(ruleCase) ??
    renewEvidence(ruleCase) ?? { memory }
  );
}

function penalize({ id, input, rule, probe, memory, reading }: RuleCase): Outcome | undefined {
  const finding = reading.shows('over', PENALIZE_ABOVE);
  if (!finding) return undefined;

  const looser = CATALOGUE[id].levels.find((level) => isLooser(id, level, rule.threshold));
  const enabled = looser !== undefined;
  const to = { ...reweigh(id, rule, PENALTY_FACTOR), enabled, threshold: looser ?? rule.threshold };
  const verdict = enabled ? `${finding}.` : `${finding}, and there is no looser level.`;
  return {
    memory: resting(arrivedAt(to, memory.clients), input.round),
    change: {
      action: enabled ? 'loosen' : 'disable',
      to,
      evidence: reading.evidence,
      reason: probe ? `${verdict} The probe is withdrawn.` : verdict,
    },
  };
}

/** A rule that is rarely wrong gains weight, and a try at the next tighter level. */
function reward(ruleCase: RuleCase): Outcome | undefined {
  const { id, rule, memory, reading } = ruleCase;
  const finding = reading.shows('under', BOOST_BELOW);
  if (!finding) return undefined;

  const started = startProbe(ruleCase, finding);
  const to = reweigh(id, rule, BOOST_FACTOR);
  if (to.weight <= rule.weight) return started;
  const reason = started?.change.reason ?? `${finding}.`;
  return {
    memory,
    ...started,
    change: { action: 'boost', to, evidence: reading.evidence, reason },
  };
}

/** Without this, a bad spell would leave a rule loosened for good unless it fell under 5%. */
function probeTowardStart(ruleCase: RuleCase): Outcome | undefined {
  const { id, rule, reading } = ruleCase;
  if (!isLooser(id, rule.threshold, CATALOGUE[id].start)) return undefined;
  const finding = reading.shows('under', PROBE_PASSES_BELOW);
  if (!finding) return undefined;
  return startProbe(ruleCase, `${finding}, and the rule is looser than it started`);
}

function renewEvidence({ id, input, rule, memory, reading }: RuleCase): Outcome | undefined {
  const age = input.round - (input.movedInRound[id] ?? 0);
  if (input.fleet === undefined || !reading.ample || age < CLEARED_EVIDENCE_ROUNDS)
    return undefined;
  const cleared = reading.shows('under', PENALIZE_ABOVE);
  if (!cleared && age < UNSETTLED_EVIDENCE_ROUNDS) return undefined;

  const { evidence } = reading;
  const unsettled = `${evidence.overrides} of ${evidence.fires} fires at threshold ${rule.threshold} were overridden, which settles nothing`;
  const reason = `${cleared ?? unsettled}. After ${age} rounds the count starts again, so that old evidence cannot hide a change.`;
  return { memory, change: { action: 'renew_evidence', to: rule, evidence, reason } };
}

function reweigh(id: RuleId, rule: RuleParams, factor: number): RuleParams {
  return clampRule(id, { ...rule, weight: Math.round(rule.weight * factor * 100) / 100 });
}
