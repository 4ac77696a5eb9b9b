import { Get, Query } from '@nestjs/common';
import { AdminRoutes } from '../../infrastructure/http/admin-routes.ts';
import { Documented } from '../../infrastructure/http/route-docs.ts';
import * as schemas from './figures.schemas.ts';
import { FiguresService } from './figures.service.ts';

@AdminRoutes('Figures')
export class FiguresController {
  constructor(private readonly figures: FiguresService) {}

  @Get('heuristics')
  @Documented("Each rule's FP rate, params and evidence", schemas.overview)
  heuristics(): Promise<schemas.Overview> {
    return this.figures.overview();
  }

  @Get('fp-rates')
  @Documented('FP rates by day, level, platform or client version', schemas.fpRates)
  fpRates(
    @Query({ schema: schemas.fpRatesQuery }) query: schemas.FpRatesQuery,
  ): Promise<schemas.FpRates> {
    return this.figures.fpRates(query);
  }

  @Get('savings')
  @Documented('The dollars and tokens that the fleet saved', schemas.savings)
  savings(
    @Query({ schema: schemas.savingsQuery }) query: schemas.SavingsQuery,
  ): Promise<schemas.Savings> {
    return this.figures.savings(query);
  }

  @Get('clients')
  @Documented('How many clients run each version, and which ids are shared', schemas.clients)
  clients(
    @Query({ schema: schemas.clientsQuery }) query: schemas.ClientsQuery,
  ): Promise<schemas.Clients> {
    return this.figures.clients(query);
  }

  @Get('params')
  @Documented('Published versions, newest first, with reasons and differences', schemas.history)
  history(
    @Query({ schema: schemas.historyQuery }) query: schemas.HistoryQuery,
  ): Promise<schemas.History> {
    return this.figures.history(query);
  }
}
