import type { RuleId } from '@claude-turbo/model-params';
import { Body, Delete, Get, HttpCode, Param, Post, Put } from '@nestjs/common';
import { AdminRoutes } from '../../infrastructure/http/admin-routes.ts';
import { Documented } from '../../infrastructure/http/route-docs.ts';
import { inForce, ruleId, type InForce } from '../params/params.schemas.ts';
import { dryRun, round, type DryRun, type Round } from '../retune/retune.schemas.ts';
import { RetuneService } from '../retune/retune.service.ts';
import * as schemas from './tuning.schemas.ts';
import { TuningService } from './tuning.service.ts';

@AdminRoutes('Tuning')
export class TuningController {
  constructor(
    private readonly tuning: TuningService,
    private readonly retunes: RetuneService,
  ) {}

  @Post('retune')
  @HttpCode(200)
  @Documented('Run a round now', round)
  retune(): Promise<Round> {
    return this.tuning.retune();
  }

  @Get('retune/dry-run')
  @Documented('What the next round would do', dryRun)
  dryRun(): Promise<DryRun> {
    return this.retunes.dryRun();
  }

  @Put('heuristics/:id/pin')
  @Documented('Set a rule, and hold it there against retunes', inForce)
  pin(
    @Param('id', { schema: ruleId }) rule: RuleId,
    @Body({ schema: schemas.pinBody }) body: schemas.PinBody,
  ): Promise<InForce> {
    return this.tuning.pin(rule, body);
  }

  @Delete('heuristics/:id/pin')
  @Documented('Let retunes move a rule again', inForce)
  unpin(@Param('id', { schema: ruleId }) rule: RuleId): Promise<InForce> {
    return this.tuning.unpin(rule);
  }

  @Put('freeze')
  @Documented('Stop retunes from changing anything', inForce)
  freeze(@Body({ schema: schemas.freezeBody }) body: schemas.FreezeBody): Promise<InForce> {
    return this.tuning.freeze(body);
  }

  @Delete('freeze')
  @Documented('Let retunes publish again', inForce)
  unfreeze(): Promise<InForce> {
    return this.tuning.unfreeze();
  }

  @Post('rollback')
  @HttpCode(200)
  @Documented("Publish an earlier version's params as a new version", inForce)
  rollback(@Body({ schema: schemas.rollbackBody }) body: schemas.RollbackBody): Promise<InForce> {
    return this.tuning.rollback(body);
  }
}
