import { Module } from '@nestjs/common';
import { DatabaseModule } from '../../infrastructure/database/database.module.ts';
import { HealthModule } from '../../infrastructure/health/health.module.ts';
import { MetricsController } from './metrics.controller.ts';
import { MetricsService } from './metrics.service.ts';
import { MetricsStore } from './metrics.store.ts';

@Module({
  imports: [DatabaseModule, HealthModule],
  controllers: [MetricsController],
  providers: [MetricsService, MetricsStore],
})
export class MetricsModule {}
