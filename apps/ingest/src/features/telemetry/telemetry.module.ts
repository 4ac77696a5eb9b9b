import { Module } from '@nestjs/common';
import { DatabaseModule } from '../../infrastructure/database/database.module.ts';
import { TelemetryController } from './telemetry.controller.ts';
import { TelemetryService } from './telemetry.service.ts';
import { TelemetryStore } from './telemetry.store.ts';

@Module({
  imports: [DatabaseModule],
  controllers: [TelemetryController],
  providers: [TelemetryService, TelemetryStore],
})
export class TelemetryModule {}
