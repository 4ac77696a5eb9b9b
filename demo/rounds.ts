import { PriceTable } from '@claude-turbo/billing';
import { defaultHeuristics } from '@claude-turbo/model-params';
import { REPLAY_CAVEAT } from '../apps/client/src/features/analyze/analysis.ts';
import { ruleFigures } from '../apps/client/src/features/analyze/savings.ts';
import { ruleTable } from '../apps/client/src/features/analyze/text-report.ts';
import { ReplayTotals } from '../apps/client/src/features/replay/replay-totals.ts';
import type { Fire } from '../apps/client/src/features/replay/fire.ts';
import { replay } from '../apps/client/src/features/replay/replay.ts';
import type { TestServer } from '../test/rig/server.ts';
import { describeRound, describeStanding, readStanding, runRetune } from './admin.ts';
import { FleetClient } from './fleet-client.ts';

const ROUNDS = 6;
const MAX_CLIENTS = 10;

/** Deals items out like cards, so that every hand gets some of every project. */
function deal<T>(items: readonly T[], hands: number): T[][] {
  return Array.from({ length: hands }, (_, hand) => items.filter((_, at) => at % hands === hand));
}

function print(...lines: string[]): void {
  console.log(`${lines.join('\n')}\n`);
}

export async function runRounds(files: readonly string[], server: TestServer): Promise<void> {
  const reused = files.length < ROUNDS;
  const batches = reused ? Array.from({ length: ROUNDS }, () => files) : deal(files, ROUNDS);
  const size = Math.min(MAX_CLIENTS, batches[0]?.length ?? 0);
  const fleet = Array.from({ length: size }, () => new FleetClient(server));
  print(
    `Transcripts: ${files.length}. Clients: ${size}. Rounds: ${ROUNDS}.`,
    reused
      ? 'With fewer transcripts than rounds, every round replays the same ones. The\nserver takes each repeat for new evidence, so it is surer than it should be.'
      : 'No transcript is used twice, so each round is different work and new evidence.',
    REPLAY_CAVEAT,
  );

  const prices = new PriceTable();
  let totals = new ReplayTotals();
  for (const [index, batch] of batches.entries()) {
    if (reused) totals = new ReplayTotals();
    const shares = deal(batch, size);
    const roundFires: Fire[] = [];
    let heuristics = defaultHeuristics();
    for (const [at, client] of fleet.entries()) {
      heuristics = await client.pull();
      const { rules } = totals.scenario('fleet');
      const before = { fires: rules.fires.length, toolCalls: totals.toolCalls };
      const options = {
        scenarios: { fleet: { heuristics } },
        prices,
        baseline: { login: 'key' },
      } as const;
      await replay(shares[at] ?? [], options, totals);
      const fires = rules.fires.slice(before.fires);
      await client.report(totals.toolCalls - before.toolCalls, fires);
      roundFires.push(...fires);
    }

    const fired = ruleTable(ruleFigures(roundFires, heuristics));
    print(
      `Round ${index + 1}`,
      ...(fired.length > 0 ? fired : ['  No rule fired.']),
      ...describeRound(await runRetune(server)),
    );
  }

  print(...describeStanding(await readStanding(server)));
  const models = new Set(Array.from(totals.requests.all(), ({ model }) => model));
  const unpriced = [...models].filter((model) => !prices.priceOf(model));
  if (unpriced.length > 0) {
    print(`The dollars leave out models with no known price: ${JSON.stringify(unpriced)}`);
  }
}
