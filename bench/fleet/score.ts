// The lines are spelled out, not imported, so that a change to the policy cannot move its own goal.
import type { Policy } from './policies.ts';
import { OFF, START, type Curve, type FleetSpec, type Scenario } from './scenarios.ts';
import { simulate, type Step } from './simulation.ts';

/** A level is right when it is not over 30%, and no step tighter is owed from it. */
export function isRight(curve: Curve, level: number): boolean {
  const rate = curve[level] ?? 0;
  const tighterIsGood = (curve[level - 1] ?? 1) < 0.25;
  const hasCauseToTighten = level > START || rate < 0.05;
  return rate <= 0.3 && !(tighterIsGood && hasCauseToTighten);
}

/** A move is wrong when it eases off a level that is not over 30%, or tightens into one that is. */
function isWrong(curve: Curve, { from, to }: Step): boolean {
  return to > from ? (curve[from] ?? 0) <= 0.3 : (curve[to] ?? 0) > 0.3;
}

export function scoreRun(curve: Curve, steps: readonly Step[]) {
  const moves = steps.filter(({ from, to }) => from !== to);
  const directions = moves.map(({ from, to }) => Math.sign(to - from));
  const boosts = steps.filter((step) => step.boosted);
  return {
    right: isRight(curve, steps.at(-1)?.to ?? OFF),
    /** The last round that began at a level that was not right. */
    settledIn: steps.findLastIndex(({ from }) => !isRight(curve, from)) + 1,
    wrongMoves: moves.filter((move) => isWrong(curve, move)).length,
    reversals: directions.filter((direction, index) => directions[index - 1] === -direction).length,
    wrongBoosts: boosts.filter(({ from }) => (curve[from] ?? 0) >= 0.05).length,
  };
}

export type Score = ReturnType<typeof scoreRun>;

/** Scores one run for each seed from 1 to `seeds`. */
export function scoreRuns(
  policy: Policy,
  fleet: FleetSpec,
  scenario: Scenario,
  seeds: number,
): Score[] {
  return Array.from({ length: seeds }, (_, index) =>
    scoreRun(scenario.curve, simulate(policy, fleet, scenario, index + 1)),
  );
}
