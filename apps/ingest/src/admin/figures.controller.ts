import { Get, Inject, Query } from '@nestjs/common';
import { CONFIG, type RunningConfig } from '../config/config.ts';
import { Database, type Transaction } from '../database/database.ts';
import { AdminRoutes } from './admin-routes.ts';
import * as answers from './answers.ts';
import { readFpRates } from './fp-rates.ts';
import { Answers } from '../http/route-docs.ts';
import { readHistory } from './params-history.ts';
import * as requests from './requests.ts';
import { readRuleOverview } from './rule-overview.ts';
import { readSavings } from './savings.ts';

@AdminRoutes('Figures')
export class FiguresController {
  constructor(
    @Inject(CONFIG) private readonly config: RunningConfig,
    private readonly database: Database,
  ) {}

  @Get('heuristics')
  @Answers("Each rule's FP rate, params and evidence", answers.overview)
  heuristics(): Promise<answers.Overview> {
    return this.atOneMoment((tx) => readRuleOverview(tx, this.config.FLEET));
  }

  @Get('fp-rates')
  @Answers('FP rates by day, level, platform or client version', answers.fpRates)
  fpRates(
    @Query({ schema: requests.fpRatesQuery }) query: requests.FpRatesQuery,
  ): Promise<answers.FpRates> {
    return readFpRates(this.database, query);
  }

  @Get('savings')
  @Answers('The tokens that the fleet saved', answers.savings)
  savings(
    @Query({ schema: requests.savingsQuery }) query: requests.SavingsQuery,
  ): Promise<answers.Savings> {
    return this.atOneMoment((tx) => readSavings(tx, query.since));
  }

  @Get('params')
  @Answers('Published versions, newest first, with reasons and differences', answers.history)
  history(
    @Query({ schema: requests.historyQuery }) query: requests.HistoryQuery,
  ): Promise<answers.History> {
    return readHistory(this.database, query);
  }

  private atOneMoment<Result>(read: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.database.$transaction(read, { isolationLevel: 'RepeatableRead' });
  }
}
