import { Module } from '@nestjs/common';
import { EventLogModule } from '../../event-log/event-log.module.ts';
import { DatabaseModule } from '../../infrastructure/database/database.module.ts';
import { ErasureModule } from '../erasure/erasure.module.ts';
import { RetentionJobService } from './retention-job.service.ts';
import { RetentionService } from './retention.service.ts';
import { RetentionStore } from './retention.store.ts';

@Module({
  imports: [DatabaseModule, EventLogModule, ErasureModule],
  providers: [RetentionJobService, RetentionService, RetentionStore],
  exports: [RetentionJobService],
})
export class RetentionModule {}
