import type { Provider, Type } from '@nestjs/common';
import { adminTokenDigest } from './admin/admin-token.ts';
import { AdminController } from './admin/admin.controller.ts';
import { ADMIN_DIGEST } from './admin/admin.guard.ts';
import type { RunningConfig } from './config/config.ts';
import type { Database } from './database/database.ts';
import { ParamsController } from './params/params.controller.ts';
import { chooseQueueBackend } from './retune/queue-backend.ts';
import { QUEUE_CONNECTION, RetuneQueue } from './retune/retune-queue.ts';
import { TelemetryController } from './telemetry/telemetry.controller.ts';

/** The routes under /v1. A worker serves none of them. */
export const coreControllers: Type[] = [TelemetryController, ParamsController, AdminController];

/** What the role in `config` needs, besides `CONFIG` and `Database` themselves. */
export async function coreProviders(
  config: RunningConfig,
  database: Database,
): Promise<Provider[]> {
  const queue = [
    { provide: QUEUE_CONNECTION, useValue: await chooseQueueBackend(config) },
    RetuneQueue,
  ];
  if (config.ROLE === 'worker') return queue;
  return [...queue, { provide: ADMIN_DIGEST, useValue: await adminTokenDigest(config, database) }];
}
