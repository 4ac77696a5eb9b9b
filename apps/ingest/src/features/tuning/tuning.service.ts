import { CATALOGUE, type RuleId } from '@claude-turbo/model-params';
import { BadRequestException, Injectable, NotFoundException } from '@nestjs/common';
import { DecisionsService, type Decider } from '../../decisions/decisions.service.ts';
import { serverEvent } from '../../event-log/events.ts';
import { VersionsStore } from '../../projections/versions.store.ts';
import type { InForce } from '../params/params.schemas.ts';
import { ParamsService } from '../params/params.service.ts';
import { RetuneQueueService } from '../retune/retune-queue.service.ts';
import type { Round } from '../retune/retune.schemas.ts';
import { decidePin, decideRollback } from './decide-tuning.ts';
import type { FreezeBody, PinBody, RollbackBody } from './tuning.schemas.ts';

/** Carries out an operator's changes to the params. */
@Injectable()
export class TuningService {
  constructor(
    private readonly decisions: DecisionsService,
    private readonly versions: VersionsStore,
    private readonly retuneQueue: RetuneQueueService,
    private readonly params: ParamsService,
  ) {}

  retune(): Promise<Round> {
    return this.params.refreshAfter(this.retuneQueue.runNow());
  }

  pin(rule: RuleId, pin: PinBody): Promise<InForce> {
    const [min, max] = CATALOGUE[rule].bounds;
    const { threshold = min } = pin;
    if (threshold < min || threshold > max) {
      throw new BadRequestException([`threshold: must be from ${min} to ${max} for ${rule}`]);
    }
    return this.decide((state) => decidePin(state, rule, pin));
  }

  unpin(rule: RuleId): Promise<InForce> {
    return this.decide(() => [serverEvent('rule_unpinned', { rule })]);
  }

  freeze(freeze: FreezeBody): Promise<InForce> {
    return this.decide(() => [serverEvent('params_frozen', freeze)]);
  }

  unfreeze(): Promise<InForce> {
    return this.decide(() => [serverEvent('params_unfrozen', {})]);
  }

  rollback({ version, reason }: RollbackBody): Promise<InForce> {
    return this.decide(async (state, tx) => {
      const target = await this.versions.find(tx, version);
      if (target) return decideRollback(state, target, reason);
      throw new NotFoundException(
        `There is no version ${version}. The newest is ${state.params.version}.`,
      );
    });
  }

  private async decide(decider: Decider): Promise<InForce> {
    const { params } = await this.params.refreshAfter(this.decisions.decide(decider));
    return { version: params.version };
  }
}
