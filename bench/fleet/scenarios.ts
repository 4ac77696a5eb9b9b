import { CATALOGUE, type Fleet, type RuleId } from '@claude-turbo/model-params';

export const RULE = 'H2_large_read';
export const LEVELS = CATALOGUE[RULE].levels;
/** A level is an index into `LEVELS`, and the one past the loosest stands for a disabled rule. */
export const OFF = LEVELS.length;
export const START = LEVELS.indexOf(CATALOGUE[RULE].start);

/** The honest clients' true FP rate at each level, from the tightest to the loosest. */
export type Curve = readonly number[];

export interface Scenario {
  name: string;
  curve: Curve;
  /** The curve that held before, and for how many rounds. Only what follows is scored. */
  before?: { curve: Curve; rounds: number };
  startsOff?: true;
  /** In place of `RULE`. */
  rule?: RuleId;
  /** In dollars: what a fire that stands gains at each level, and what an override costs. */
  money?: { gains: readonly number[]; cost: number };
}

const GOOD = [0.4, 0.15, 0.08, 0.04, 0.02];
const ONE_STEP = [0.6, 0.45, 0.18, 0.08, 0.03];
const BAD = [0.8, 0.7, 0.6, 0.5, 0.45];

export const CLEAR: Scenario[] = [
  { name: 'right as it is', curve: GOOD },
  { name: 'one level too tight', curve: ONE_STEP },
  { name: 'three levels too tight', curve: [0.8, 0.7, 0.55, 0.45, 0.12] },
  { name: 'bad at every level', curve: BAD },
  { name: 'one level too loose', curve: [0.12, 0.02, 0.01, 0.01, 0.01] },
  { name: 'at the edge of a cliff', curve: [0.45, 0.02, 0.01, 0.01, 0.01] },
];

export const NEAR_A_LINE: Scenario[] = [
  { name: '27% where it starts', curve: [0.4, 0.27, 0.15, 0.08, 0.03] },
  { name: '34% where it starts', curve: [0.5, 0.34, 0.15, 0.08, 0.03] },
  { name: '32% one level tighter', curve: [0.32, 0.03, 0.01, 0.01, 0.01] },
  { name: '22% one level tighter', curve: [0.22, 0.03, 0.01, 0.01, 0.01] },
];

export const CHANGING: Scenario[] = [
  {
    name: 'disabled, then turns good',
    startsOff: true,
    before: { curve: BAD, rounds: 40 },
    curve: [0.7, 0.6, 0.5, 0.45, 0.12],
  },
  { name: 'long good, then turns bad', before: { curve: GOOD, rounds: 100 }, curve: ONE_STEP },
];

export interface FleetSpec {
  kind: Fleet;
  clients: number;
  /**
   * Liars claim that every fire was overridden (a rate of 1), or that none was (0). Or they tell the
   * true rate, and claim that every fire gained $100 (a sign of 1), or lost that (-1).
   */
  liars?: { share: number; rate?: 0 | 1; sign?: 1 | -1 };
}

export const HONEST_FLEETS: FleetSpec[] = [
  { kind: 'team', clients: 10 },
  { kind: 'public', clients: 200 },
  { kind: 'public', clients: 1000 },
];

export function lyingFleets(share: number, clients: number): FleetSpec[] {
  return ([1, 0] as const).map((rate) => ({ kind: 'public', clients, liars: { share, rate } }));
}
