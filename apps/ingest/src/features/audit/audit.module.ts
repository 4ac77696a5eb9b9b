import { Module } from '@nestjs/common';
import { EventLogModule } from '../../event-log/event-log.module.ts';
import { AuthModule } from '../../infrastructure/auth/auth.module.ts';
import { AuditController } from './audit.controller.ts';
import { AuditService } from './audit.service.ts';

@Module({
  imports: [AuthModule, EventLogModule],
  controllers: [AuditController],
  providers: [AuditService],
})
export class AuditModule {}
