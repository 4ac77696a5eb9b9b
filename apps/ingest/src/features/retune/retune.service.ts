import { randomInt } from 'node:crypto';
import type { RuleChange } from '@claude-turbo/model-params';
import { Inject, Injectable } from '@nestjs/common';
import { DecisionsService } from '../../decisions/decisions.service.ts';
import { serverEvent, type RoundResult } from '../../event-log/events.ts';
import { CONFIG, type Config } from '../../infrastructure/config/config.ts';
import { Transactions, type Transaction } from '../../infrastructure/database/transactions.ts';
import { FleetStateStore } from '../../projections/fleet-state.store.ts';
import { RoundsStore } from '../../projections/rounds.store.ts';
import { decideRound } from './decide-round.ts';
import { EvidenceService } from './evidence.service.ts';

const SALT_RANGE = 2 ** 48 - 1;
const ROUND_TIMEOUT_MS = 600_000;

@Injectable()
export class RetuneService {
  constructor(
    @Inject(CONFIG) private readonly config: Pick<Config, 'FLEET'>,
    private readonly transactions: Transactions,
    private readonly decisions: DecisionsService,
    private readonly fleetState: FleetStateStore,
    private readonly rounds: RoundsStore,
    private readonly evidence: EvidenceService,
  ) {}

  async requestRound(jobId: string): Promise<void> {
    await this.decisions.decide(() => [serverEvent('retune_requested', { job_id: jobId })]);
  }

  async pendingJobs(): Promise<string[]> {
    return (await this.fleetState.read()).requested;
  }

  resultOf(jobId: string): Promise<RoundResult | undefined> {
    return this.rounds.findByJob(jobId);
  }

  runRound(jobId: string): Promise<RoundResult> {
    return this.decisions.withLock(async (tx) => {
      // A queue delivers a job again when its worker died between the commit and the reply.
      const done = await this.rounds.findByJob(jobId, tx);
      if (done) return done;

      const { result, published, memory } = await this.planRound(tx);
      const completed = { ...result, job_id: jobId, fleet: this.config.FLEET, memory };
      await this.decisions.record(tx, [...published, serverEvent('round_completed', completed)]);
      return result;
    }, ROUND_TIMEOUT_MS);
  }

  async dryRun(): Promise<RoundResult & { withheld: RuleChange[] }> {
    const { result, withheld } = await this.transactions.snapshot((tx) => this.planRound(tx));
    return { ...result, withheld };
  }

  /** This only reads, so reports go on meanwhile. */
  private async planRound(tx: Transaction) {
    const state = await this.fleetState.read(tx);
    const evidence = await this.evidence.read(tx, state);
    const salt = randomInt(SALT_RANGE);
    return decideRound(state, { ...evidence, salt, fleet: this.config.FLEET });
  }
}
