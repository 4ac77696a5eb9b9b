import { Module } from '@nestjs/common';
import { EventLogModule } from '../../event-log/event-log.module.ts';
import { AuthModule } from '../../infrastructure/auth/auth.module.ts';
import { DatabaseModule } from '../../infrastructure/database/database.module.ts';
import { ErasureModule } from '../erasure/erasure.module.ts';
import { ParamsModule } from '../params/params.module.ts';
import { RebuildModule } from '../rebuild/rebuild.module.ts';
import { LogAdminService } from './log-admin.service.ts';
import { LogController } from './log.controller.ts';

@Module({
  imports: [AuthModule, DatabaseModule, EventLogModule, ErasureModule, ParamsModule, RebuildModule],
  controllers: [LogController],
  providers: [LogAdminService],
})
export class LogAdminModule {}
