import {
  Module,
  type DynamicModule,
  type OnApplicationShutdown,
  type OnModuleInit,
} from '@nestjs/common';
import { AuditModule } from './features/audit/audit.module.ts';
import { CatalogueModule } from './features/catalogue/catalogue.module.ts';
import { DashboardModule } from './features/dashboard/dashboard.module.ts';
import { FiguresModule } from './features/figures/figures.module.ts';
import { LogAdminModule } from './features/log-admin/log-admin.module.ts';
import { MetricsModule } from './features/metrics/metrics.module.ts';
import { ParamsModule } from './features/params/params.module.ts';
import { RetentionJobService } from './features/retention/retention-job.service.ts';
import { RetentionModule } from './features/retention/retention.module.ts';
import { RetuneQueueService } from './features/retune/retune-queue.service.ts';
import { RetuneModule } from './features/retune/retune.module.ts';
import { RoundsApiModule, RoundsModule } from './features/rounds/rounds.module.ts';
import { RoundsService } from './features/rounds/rounds.service.ts';
import { TelemetryModule } from './features/telemetry/telemetry.module.ts';
import { TuningModule } from './features/tuning/tuning.module.ts';
import { WebhookQueueService } from './features/webhook/webhook-queue.service.ts';
import { WebhookModule } from './features/webhook/webhook.module.ts';
import { AuthModule } from './infrastructure/auth/auth.module.ts';
import { ConfigModule } from './infrastructure/config/config.module.ts';
import type { RunningConfig } from './infrastructure/config/config.ts';
import { HealthModule } from './infrastructure/health/health.module.ts';

const SHARED_MODULES = [
  HealthModule,
  MetricsModule,
  AuthModule,
  CatalogueModule,
  RetuneModule,
  RetentionModule,
  RoundsModule,
  WebhookModule,
];

/** A worker serves none of these routes. */
const API_MODULES = [
  TelemetryModule,
  ParamsModule,
  FiguresModule,
  TuningModule,
  RoundsApiModule,
  LogAdminModule,
  AuditModule,
  DashboardModule,
];

@Module({})
export class AppModule implements OnModuleInit, OnApplicationShutdown {
  static forRoot(config: RunningConfig): DynamicModule {
    const api = config.ROLE === 'worker' ? [] : API_MODULES;
    // The OpenAPI document lists the routes in the order of these imports.
    return {
      module: AppModule,
      imports: [ConfigModule.forRoot(config), ...SHARED_MODULES, ...api],
    };
  }

  constructor(
    private readonly retuneQueue: RetuneQueueService,
    private readonly retentionJob: RetentionJobService,
    private readonly rounds: RoundsService,
    private readonly webhookQueue: WebhookQueueService,
  ) {}

  async onModuleInit(): Promise<void> {
    this.retentionJob.start();
    // The webhook's cursor must be in place before this process can run a round.
    await this.webhookQueue.start();
    await this.retuneQueue.start();
    await this.rounds.start();
  }

  /**
   * Nest calls this after the last request was answered, so no caller is left waiting for a job.
   * The jobs stop at the same time here. With a hook each, one would wait for the other.
   */
  async onApplicationShutdown(): Promise<void> {
    const jobs = [this.retentionJob, this.retuneQueue, this.rounds, this.webhookQueue];
    const stopping = jobs.map((job) => job.stop());
    // A job that fails to stop is reported only once the others have stopped.
    await Promise.allSettled(stopping);
    await Promise.all(stopping);
  }
}
