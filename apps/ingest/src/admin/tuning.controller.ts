import { CATALOGUE, type RuleId } from '@claude-turbo/model-params';
import {
  BadRequestException,
  Body,
  Delete,
  Get,
  HttpCode,
  Inject,
  NotFoundException,
  Param,
  Post,
  Put,
} from '@nestjs/common';
import { CONFIG, type RunningConfig } from '../config/config.ts';
import { Database } from '../database/database.ts';
import { decide, type Decider } from '../projections/decisions.ts';
import { serverEvent } from '../event-log/events.ts';
import { decidePin, decideRollback } from '../params/controls.ts';
import { readFleetState } from '../projections/fleet-state.projection.ts';
import { ServedParams } from '../params/served-params.ts';
import { readVersions } from '../projections/versions.projection.ts';
import { RetuneQueue } from '../retune/retune-queue.ts';
import { planRound } from '../retune/run-round.ts';
import { AdminRoutes } from './admin-routes.ts';
import * as answers from './answers.ts';
import { Answers } from '../http/route-docs.ts';
import * as requests from './requests.ts';

@AdminRoutes('Tuning')
export class TuningController {
  constructor(
    @Inject(CONFIG) private readonly config: RunningConfig,
    private readonly database: Database,
    private readonly queue: RetuneQueue,
    private readonly params: ServedParams,
  ) {}

  @Post('retune')
  @HttpCode(200)
  @Answers('Run a round now', answers.round)
  retune(): Promise<answers.Round> {
    return this.params.after(this.queue.runNow());
  }

  @Get('retune/dry-run')
  @Answers('What the next round would do', answers.dryRun)
  async dryRun(): Promise<answers.DryRun> {
    const { result, withheld } = await this.database.$transaction(
      async (tx) => planRound(tx, await readFleetState(tx), this.config.FLEET),
      { isolationLevel: 'RepeatableRead' },
    );
    return { ...result, withheld };
  }

  @Put('heuristics/:id/pin')
  @Answers('Set a rule, and hold it there against retunes', answers.inForce)
  pin(
    @Param('id', { schema: requests.ruleId }) rule: RuleId,
    @Body({ schema: requests.pinBody }) body: requests.PinBody,
  ): Promise<answers.InForce> {
    const [least, most] = CATALOGUE[rule].bounds;
    const { threshold = least } = body;
    if (threshold < least || threshold > most) {
      throw new BadRequestException([`threshold: must be from ${least} to ${most} for ${rule}`]);
    }
    return this.act((state) => decidePin(state, rule, body));
  }

  @Delete('heuristics/:id/pin')
  @Answers('Let retunes move a rule again', answers.inForce)
  unpin(@Param('id', { schema: requests.ruleId }) rule: RuleId): Promise<answers.InForce> {
    return this.act(() => [serverEvent('rule_unpinned', { rule })]);
  }

  @Put('freeze')
  @Answers('Stop retunes from changing anything', answers.inForce)
  freeze(
    @Body({ schema: requests.freezeBody }) body: requests.FreezeBody,
  ): Promise<answers.InForce> {
    return this.act(() => [serverEvent('params_frozen', body)]);
  }

  @Delete('freeze')
  @Answers('Let retunes publish again', answers.inForce)
  unfreeze(): Promise<answers.InForce> {
    return this.act(() => [serverEvent('params_unfrozen', {})]);
  }

  @Post('rollback')
  @HttpCode(200)
  @Answers("Publish an earlier version's params as a new version", answers.inForce)
  rollback(
    @Body({ schema: requests.rollbackBody }) body: requests.RollbackBody,
  ): Promise<answers.InForce> {
    return this.act(async (state, tx) => {
      const [target] = await readVersions(tx, body.version + 1, 1);
      if (target?.version === body.version) return decideRollback(state, target, body.reason);
      throw new NotFoundException(
        `There is no version ${body.version}. The newest is ${state.params.version}.`,
      );
    });
  }

  private async act(decider: Decider): Promise<answers.InForce> {
    const { params } = await this.params.after(decide(this.database, decider));
    return { version: params.version };
  }
}
