import { Inject, Injectable } from '@nestjs/common';
import { UNDATED } from '../../event-log/carried-state.ts';
import { DAY_MS, dayOf } from '../../event-log/events.ts';
import { CONFIG, type Config } from '../../infrastructure/config/config.ts';
import { Transactions } from '../../infrastructure/database/transactions.ts';
import { FleetStateStore } from '../../projections/fleet-state.store.ts';
import { VersionsStore } from '../../projections/versions.store.ts';
import { EvidenceService } from '../retune/evidence.service.ts';
import { clientsOf } from './clients.ts';
import { differences } from './differences.ts';
import type * as schemas from './figures.schemas.ts';
import { FiguresStore } from './figures.store.ts';
import { rateOf } from './fp-rate.ts';
import { describeRules } from './rule-overview.ts';
import { savingsOf } from './savings.ts';

const RECENT_DAYS = 7;

@Injectable()
export class FiguresService {
  constructor(
    @Inject(CONFIG) private readonly config: Pick<Config, 'FLEET'>,
    private readonly transactions: Transactions,
    private readonly fleetState: FleetStateStore,
    private readonly versions: VersionsStore,
    private readonly evidence: EvidenceService,
    private readonly store: FiguresStore,
  ) {}

  overview(): Promise<schemas.Overview> {
    return this.transactions.snapshot(async (tx) => {
      const state = await this.fleetState.read(tx);
      const totals = await this.store.talliesByRule(tx);
      const heuristics = describeRules(state, totals, await this.evidence.read(tx, state));
      const { params, frozen } = state;
      return { version: params.version, frozen, fleet: this.config.FLEET, heuristics };
    });
  }

  async fpRates(query: schemas.FpRatesQuery): Promise<schemas.FpRates> {
    const rows = await this.store.groupedTallies(query);
    return { by: query.by, rows: rows.map((row) => ({ ...row, ...rateOf(row) })) };
  }

  savings({ since = UNDATED }: schemas.SavingsQuery): Promise<schemas.Savings> {
    return this.transactions.snapshot(async (tx) => {
      const usage = await this.store.usageSince(tx, since);
      return savingsOf(usage, await this.store.countClientsSince(tx, since));
    });
  }

  clients(query: schemas.ClientsQuery): Promise<schemas.Clients> {
    const since =
      query.since ?? dayOf(new Date(Date.now() - (RECENT_DAYS - 1) * DAY_MS).toISOString());
    return this.transactions.snapshot(async (tx) => {
      const groups = await this.store.clientGroupsSince(tx, since);
      return { since, ...clientsOf(groups), shared: await this.store.sharedIdsSince(tx, since) };
    });
  }

  async history({ limit, before }: schemas.HistoryQuery): Promise<schemas.History> {
    const found = await this.versions.newestFirst(limit + 1, before);
    const versions = found.slice(0, limit).map((version, index) => {
      const previous = found[index + 1];
      return { ...version, differences: previous ? differences(previous, version) : [] };
    });
    return { versions, next: found.length > limit ? (versions.at(-1)?.version ?? null) : null };
  }
}
