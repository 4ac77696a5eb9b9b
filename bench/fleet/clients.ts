import type { Tally } from '@claude-turbo/model-params';
import type { Random } from './random.ts';
import type { Curve, FleetSpec, Scenario } from './scenarios.ts';

const MEDIAN_FIRES_PER_ROUND = 4;
const BUSIEST_FIRES_PER_ROUND = 200;
const FIRES_KEPT_PER_LOOSER_LEVEL = 0.8;
const LIAR_VOLUME = 50;
const LIAR_USD_PER_FIRE = 100;

export interface Client {
  id: string;
  /** Its mean fires in a round at the tightest level. */
  volume: number;
  /** Its odds of an override, as a multiple of the typical client's. */
  leaning: number;
  /** How many rounds old the params that it runs are. */
  lag: number;
  claimedRate?: number | undefined;
  claimedSign?: number | undefined;
}

export function drawClients({ clients, liars }: FleetSpec, random: Random): Client[] {
  return Array.from({ length: clients }, (_, index) => {
    const id = `client-${index}`;
    const volume = Math.min(BUSIEST_FIRES_PER_ROUND, MEDIAN_FIRES_PER_ROUND * random.logNormal(1));
    const leaning = random.logNormal(0.5);
    const lag = random.uniform() < 0.05 ? 10 : Math.floor(random.uniform() * 4);
    if (!liars || index >= liars.share * clients) return { id, volume, leaning, lag };
    return {
      id,
      volume: volume * LIAR_VOLUME,
      leaning,
      lag: 0,
      claimedRate: liars.rate,
      claimedSign: liars.sign,
    };
  });
}

const rateAt = (odds: number) => odds / (1 + odds);

/** The typical client's odds at each level, such that all honest fires together have the curve's rate. */
export function fitOdds(clients: readonly Client[], curve: Curve): number[] {
  const honest = clients.filter(
    (client) => (client.claimedRate ?? client.claimedSign) === undefined,
  );
  const fires = honest.reduce((sum, client) => sum + client.volume, 0);
  return curve.map((rate) => {
    let odds = rate / (1 - rate);
    for (let step = 0; step < 30; step++) {
      let overrides = 0;
      for (const { volume, leaning } of honest) overrides += volume * rateAt(odds * leaning);
      odds *= (rate * fires) / overrides;
    }
    return odds;
  });
}

export function reportRound(client: Client, level: number, odds: number, random: Random): Tally {
  const mean = client.volume * FIRES_KEPT_PER_LOOSER_LEVEL ** level;
  if (client.claimedRate !== undefined) {
    const fires = Math.ceil(mean);
    return { fires, overrides: fires * client.claimedRate };
  }
  const rate = rateAt(odds * client.leaning);
  if (client.claimedSign !== undefined) {
    return { fires: Math.ceil(mean), overrides: Math.round(Math.ceil(mean) * rate) };
  }
  const overrides = random.poisson(mean * rate);
  return { fires: overrides + random.poisson(mean * (1 - rate)), overrides };
}

/** The size of a round's gains varies much, as that of results and contexts does. */
export function dollarsOf(
  { claimedSign }: Client,
  { fires, overrides }: Tally,
  level: number,
  { gains, cost }: NonNullable<Scenario['money']>,
  random: Random,
): number {
  if (claimedSign !== undefined) return claimedSign * fires * LIAR_USD_PER_FIRE;
  const spread = random.logNormal(1) / Math.exp(0.5);
  return (fires - overrides) * (gains[level] ?? NaN) * spread - overrides * cost;
}
