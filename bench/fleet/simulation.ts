import { CATALOGUE, isInCohort, type RuleId, type Tally } from '@claude-turbo/model-params';
import { dollarsOf, drawClients, fitOdds, reportRound, type Client } from './clients.ts';
import type { Decision, Policy } from './policies.ts';
import { seededRandom } from './random.ts';
import { RULE, type FleetSpec, type Scenario } from './scenarios.ts';

const SCORED_ROUNDS = 60;

export interface Step {
  from: number;
  to: number;
  boosted: boolean;
}

interface Publication {
  level: number;
  probe?: { level: number; cohort: Set<Client> };
}

/** Runs a fleet against a policy, and returns what each scored round did. */
export function simulate(
  policy: Policy,
  fleet: FleetSpec,
  scenario: Scenario,
  seed: number,
): Step[] {
  const random = seededRandom(seed);
  const clients = drawClients(fleet, random);
  const { before, curve, startsOff, rule = RULE, money } = scenario;
  const { levels, start } = CATALOGUE[rule];
  const off = levels.length;
  const earlyRounds = before?.rounds ?? 0;
  const earlyOdds = fitOdds(clients, before?.curve ?? []);
  const lateOdds = fitOdds(clients, curve);

  const first: Publication = { level: startsOff ? off : levels.indexOf(start) };
  const published = [first];
  const decide = policy(fleet.kind, first.level, rule);
  const evidence = new Map<Client, Tally>();
  const probeEvidence = new Map<Client, Tally>();
  const steps: Step[] = [];

  for (let round = 1; round <= earlyRounds + SCORED_ROUNDS; round++) {
    const odds = round > earlyRounds ? lateOdds : earlyOdds;
    const current = published.at(-1) ?? first;
    for (const client of clients) {
      const pulled = published.at(-1 - client.lag) ?? first;
      const level = pulled.probe?.cohort.has(client) ? pulled.probe.level : pulled.level;
      if (level === off) continue;
      const report = reportRound(client, level, odds[level] ?? NaN, random);
      if (money) report.usd = dollarsOf(client, report, level, money, random);
      if (level === current.level) add(evidence, client, report);
      if (level === current.probe?.level && current.probe.cohort.has(client)) {
        add(probeEvidence, client, report);
      }
    }

    const decision = decide({
      round,
      salt: random.uniform(),
      evidence: [...evidence.values()],
      probeEvidence: [...probeEvidence.values()],
    });
    if (decision.restartsEvidence) evidence.clear();
    if (decision.restartsProbe) probeEvidence.clear();
    published.push(publish(decision, current, clients, rule));
    steps.push({ from: current.level, to: decision.level, boosted: decision.boosted ?? false });
  }
  return steps.slice(earlyRounds);
}

function add(tallies: Map<Client, Tally>, client: Client, report: Tally): void {
  const tally = tallies.get(client);
  if (!tally) {
    tallies.set(client, { ...report });
    return;
  }
  tally.fires += report.fires;
  tally.overrides += report.overrides;
  if (report.usd !== undefined) tally.usd = (tally.usd ?? 0) + report.usd;
}

function publish(
  decision: Decision,
  current: Publication,
  clients: Client[],
  rule: RuleId,
): Publication {
  const { level, probe, restartsProbe } = decision;
  if (!restartsProbe) return { ...current, level };
  if (!probe) return { level };
  const cohort = new Set(clients.filter((client) => isInCohort(client.id, rule, probe)));
  return { level, probe: { level: CATALOGUE[rule].levels.indexOf(probe.threshold), cohort } };
}
