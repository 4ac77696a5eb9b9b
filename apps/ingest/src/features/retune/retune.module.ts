import { Module } from '@nestjs/common';
import { DecisionsModule } from '../../decisions/decisions.module.ts';
import { DatabaseModule } from '../../infrastructure/database/database.module.ts';
import { HealthModule } from '../../infrastructure/health/health.module.ts';
import { ProjectionsModule } from '../../projections/projections.module.ts';
import { EvidenceService } from './evidence.service.ts';
import { EvidenceStore } from './evidence.store.ts';
import { RetuneQueueService } from './retune-queue.service.ts';
import { RetuneService } from './retune.service.ts';

@Module({
  imports: [DatabaseModule, HealthModule, ProjectionsModule, DecisionsModule],
  providers: [RetuneQueueService, RetuneService, EvidenceService, EvidenceStore],
  exports: [RetuneQueueService, RetuneService, EvidenceService],
})
export class RetuneModule {}
