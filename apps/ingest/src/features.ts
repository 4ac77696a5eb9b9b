import type { Provider, Type } from '@nestjs/common';
import { adminTokenDigest } from './admin/admin-token.ts';
import { ADMIN_DIGEST } from './admin/admin.guard.ts';
import { FiguresController } from './admin/figures.controller.ts';
import { LogController } from './admin/log.controller.ts';
import { TuningController } from './admin/tuning.controller.ts';
import type { RunningConfig } from './config/config.ts';
import type { Database } from './database/database.ts';
import { ParamsController } from './params/params.controller.ts';
import { ServedParams } from './params/served-params.ts';
import { Retention } from './retention/retention.ts';
import { chooseQueueBackend } from './retune/queue-backend.ts';
import { QUEUE_CONNECTION, RetuneQueue } from './retune/retune-queue.ts';
import { adoptSigningKey, SIGNING_KEY } from './signing/signing-key.ts';
import { ReportQueue } from './telemetry/report-queue.ts';
import { TelemetryController } from './telemetry/telemetry.controller.ts';

/** The routes under /v1. A worker serves none of them. */
export const coreControllers: Type[] = [
  TelemetryController,
  ParamsController,
  FiguresController,
  TuningController,
  LogController,
];

/** What the role in `config` needs, besides `CONFIG` and `Database` themselves. */
export async function coreProviders(
  config: RunningConfig,
  database: Database,
): Promise<Provider[]> {
  const jobs = [
    { provide: QUEUE_CONNECTION, useValue: chooseQueueBackend(config) },
    RetuneQueue,
    Retention,
  ];
  if (config.ROLE === 'worker') return jobs;
  return [
    ...jobs,
    { provide: SIGNING_KEY, useValue: await adoptSigningKey(config, database) },
    { provide: ADMIN_DIGEST, useValue: await adminTokenDigest(config, database) },
    ServedParams,
    ReportQueue,
  ];
}
