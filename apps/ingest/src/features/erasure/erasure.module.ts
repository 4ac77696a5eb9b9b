import { Module } from '@nestjs/common';
import { EventLogModule } from '../../event-log/event-log.module.ts';
import { DatabaseModule } from '../../infrastructure/database/database.module.ts';
import { ProjectionsModule } from '../../projections/projections.module.ts';
import { ErasureService } from './erasure.service.ts';

@Module({
  imports: [DatabaseModule, EventLogModule, ProjectionsModule],
  providers: [ErasureService],
  exports: [ErasureService],
})
export class ErasureModule {}
