import { Module } from '@nestjs/common';
import { DatabaseModule } from '../../infrastructure/database/database.module.ts';
import { HealthModule } from '../../infrastructure/health/health.module.ts';
import { WebhookQueueService } from './webhook-queue.service.ts';
import { WebhookService } from './webhook.service.ts';
import { WebhookStore } from './webhook.store.ts';

@Module({
  imports: [DatabaseModule, HealthModule],
  providers: [WebhookQueueService, WebhookService, WebhookStore],
  exports: [WebhookQueueService],
})
export class WebhookModule {}
