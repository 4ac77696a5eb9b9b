import { Module } from '@nestjs/common';
import { DecisionsModule } from '../../decisions/decisions.module.ts';
import { EventLogModule } from '../../event-log/event-log.module.ts';
import { DatabaseModule } from '../../infrastructure/database/database.module.ts';
import { ProjectionsModule } from '../../projections/projections.module.ts';
import { RebuildService } from './rebuild.service.ts';
import { RebuildStore } from './rebuild.store.ts';

@Module({
  imports: [DatabaseModule, EventLogModule, ProjectionsModule, DecisionsModule],
  providers: [RebuildService, RebuildStore],
  exports: [RebuildService],
})
export class RebuildModule {}
