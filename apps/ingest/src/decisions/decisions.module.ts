import { Module } from '@nestjs/common';
import { EventLogModule } from '../event-log/event-log.module.ts';
import { DatabaseModule } from '../infrastructure/database/database.module.ts';
import { ProjectionsModule } from '../projections/projections.module.ts';
import { DecisionsService } from './decisions.service.ts';

@Module({
  imports: [DatabaseModule, EventLogModule, ProjectionsModule],
  providers: [DecisionsService],
  exports: [DecisionsService],
})
export class DecisionsModule {}
