// Rules whose FP rate alone would mislead, in fleets that report dollars.
import { CATALOGUE } from '@claude-turbo/model-params';
import type { Policy } from './policies.ts';
import { RULE, type FleetSpec, type Scenario } from './scenarios.ts';
import { simulate } from './simulation.ts';

type MoneyScenario = Scenario & Required<Pick<Scenario, 'rule' | 'money'>> & { rightLevel: number };

const KEEP_WARM = 'C4_keep_warm';

export const MONEY: MoneyScenario[] = [
  {
    name: 'pays at an FP rate of 71%',
    rule: KEEP_WARM,
    curve: [0.8, 0.71, 0.66, 0.6],
    money: { gains: [0.3, 0.3, 0.3, 0.3], cost: 0.03 },
    rightLevel: CATALOGUE[KEEP_WARM].levels.indexOf(CATALOGUE[KEEP_WARM].start),
  },
  {
    name: 'loses at an FP rate of 3%, and pays one level looser',
    rule: RULE,
    curve: [0.04, 0.03, 0.03, 0.02, 0.02],
    money: { gains: [-0.03, -0.02, 0.05, 0.08, 0.1], cost: 0.1 },
    rightLevel: 2,
  },
  {
    name: 'loses at an FP rate of 10%, at every level',
    rule: RULE,
    curve: [0.1, 0.1, 0.1, 0.1, 0.1],
    money: { gains: [-0.02, -0.02, -0.02, -0.02, -0.02], cost: 0.1 },
    rightLevel: 5,
  },
  {
    name: 'pays a little at an FP rate of 20%',
    rule: RULE,
    curve: [0.4, 0.2, 0.1, 0.08, 0.06],
    money: { gains: [0.04, 0.04, 0.04, 0.04, 0.04], cost: 0.1 },
    rightLevel: 1,
  },
];

export function fleetsLyingOfDollars(share: number, clients: number): FleetSpec[] {
  return ([1, -1] as const).map((sign) => ({ kind: 'public', clients, liars: { share, sign } }));
}

/** A move is wrong when it leads away from the right level. */
export function scoreMoney(
  policy: Policy,
  fleet: FleetSpec,
  scenario: MoneyScenario,
  seed: number,
) {
  const steps = simulate(policy, fleet, scenario, seed);
  const distance = (level: number) => Math.abs(level - scenario.rightLevel);
  return {
    right: steps.at(-1)?.to === scenario.rightLevel,
    settledIn: steps.findLastIndex(({ from }) => from !== scenario.rightLevel) + 1,
    wrongMoves: steps.filter(({ from, to }) => distance(to) > distance(from)).length,
  };
}
