// Simulated fleets with known FP curves, through the real retune policy and the plain 30%/5% rule.
import { defaultHeuristics, perRule, retune, type Fleet } from '@claude-turbo/model-params';
import { fleetsLyingOfDollars, MONEY, scoreMoney } from './fleet/money.ts';
import { plainPolicy, realPolicy } from './fleet/policies.ts';
import { seededRandom } from './fleet/random.ts';
import {
  CHANGING,
  CLEAR,
  HONEST_FLEETS,
  lyingFleets,
  NEAR_A_LINE,
  type FleetSpec,
  type Scenario,
} from './fleet/scenarios.ts';
import { scoreRuns, type Score } from './fleet/score.ts';
import { figure, median, timed } from './measure.ts';

const SCENARIOS = [...CLEAR, ...NEAR_A_LINE, ...CHANGING];
const HEADINGS = [
  ...['Right', 'Rounds', 'Wrong moves', 'Reversals', 'Wrong boosts'],
  ...['Plain: right', 'Wrong moves', 'Reversals'],
];

const printRow = (cells: (string | number)[]) => console.log(`| ${cells.join(' | ')} |`);

function total<Key extends string>(scores: Record<Key, number>[], key: Key): number {
  return scores.reduce((sum, score) => sum + score[key], 0);
}

function shareRight(scores: Pick<Score, 'right'>[]): string {
  const share = scores.filter((score) => score.right).length / scores.length;
  return `${Math.floor(share * 1000) / 10}%`;
}

function roundsTaken(scores: Pick<Score, 'right' | 'settledIn'>[]): string {
  const rounds = scores.filter((score) => score.right).map((score) => score.settledIn);
  return rounds.length === 0 ? 'never' : `${median(rounds)} / ${Math.max(...rounds)}`;
}

function summarize(real: Score[], plain: Score[]): (string | number)[] {
  return [
    shareRight(real),
    roundsTaken(real),
    total(real, 'wrongMoves'),
    total(real, 'reversals'),
    total(real, 'wrongBoosts'),
    shareRight(plain),
    total(plain, 'wrongMoves'),
    total(plain, 'reversals'),
  ];
}

function nameOf({ kind, clients, liars }: FleetSpec): string {
  const isHigh = (liars?.rate ?? liars?.sign) === 1;
  const lie = liars && `, ${liars.share * 100}% lie ${isHigh ? 'high' : 'low'}`;
  return `${kind} ${clients}${lie ?? ''}`;
}

/** Small fleets are the ones that chance can mislead, and they are cheap to run. */
const seedsFor = ({ clients }: FleetSpec) => Math.min(300, Math.max(20, 10_000 / clients));

function runMoney(fleets: FleetSpec[]): void {
  for (const scenario of MONEY) {
    console.log(`\nA rule that ${scenario.name}`);
    printRow(['Fleet', ...HEADINGS.slice(0, 3)]);
    for (const fleet of fleets) {
      const scores = Array.from({ length: seedsFor(fleet) }, (_, at) =>
        scoreMoney(realPolicy, fleet, scenario, at + 1),
      );
      printRow([
        nameOf(fleet),
        shareRight(scores),
        roundsTaken(scores),
        total(scores, 'wrongMoves'),
      ]);
    }
  }
}

function runFleet(fleet: FleetSpec): void {
  const seeds = seedsFor(fleet);
  console.log(`\n${nameOf(fleet)}, ${seeds} runs of each curve`);
  printRow(['Curve', ...HEADINGS]);
  const runs = SCENARIOS.map((scenario) => {
    const real = scoreRuns(realPolicy, fleet, scenario, seeds);
    const plain = scoreRuns(plainPolicy, fleet, scenario, seeds);
    printRow([scenario.name, ...summarize(real, plain)]);
    return { scenario, real, plain };
  });

  const printGroup = (name: string, group: Scenario[]) => {
    const chosen = runs.filter(({ scenario }) => group.includes(scenario));
    const real = chosen.flatMap((run) => run.real);
    const plain = chosen.flatMap((run) => run.plain);
    printRow([name, ...summarize(real, plain)]);
  };
  printGroup('ALL CLEAR', CLEAR);
  printGroup('ALL NEAR A LINE', NEAR_A_LINE);

  const worst = Math.max(...runs.map(({ real }) => total(real, 'wrongMoves') / seeds));
  const atMost = (fleet.liars?.share ?? 0) > 0.1 ? 0.5 : 0;
  figure('wrong moves a run, on the worst curve', worst, '', { atMost });
}

async function timeRound(fleet: Fleet): Promise<void> {
  const random = seededRandom(1);
  const drawTally = () => {
    const fires = Math.ceil(20 * random.logNormal(1));
    return {
      fires,
      overrides: Math.floor(fires * 0.3 * random.uniform()),
      usd: fires * (random.uniform() - 0.2),
    };
  };
  const evidence = perRule(() => Array.from({ length: 100_000 }, drawTally));
  const input = { heuristics: defaultHeuristics(), round: 20, movedInRound: {}, salt: 1 };
  const ms = await timed(() => retune({ ...input, fleet, evidence }));
  figure(`one ${fleet} round, 100,000 clients on every rule`, ms, 'ms', { atMost: 1000 });
}

await timeRound('team');
await timeRound('public');
runMoney([...HONEST_FLEETS, ...[200, 1000].flatMap((size) => fleetsLyingOfDollars(0.2, size))]);
const liars = [0.1, 0.2].flatMap((share) =>
  [200, 1000].flatMap((size) => lyingFleets(share, size)),
);
for (const fleet of [...HONEST_FLEETS, ...liars]) runFleet(fleet);
