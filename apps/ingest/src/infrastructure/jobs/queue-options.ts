import type { ConnectionOptions } from 'bullmq';
import type { RunningConfig } from '../config/config.ts';
import { chooseQueueBackend } from './queue-backend.ts';

export interface QueueOptions {
  connection: ConnectionOptions;
  prefix: string;
}

/** What every `Queue` and `Worker` of this install is made with. Call it at start, and keep it. */
export function queueOptions(
  config: Pick<RunningConfig, 'DATABASE_URL' | 'REDIS_URL'>,
): Promise<QueueOptions> {
  return Promise.resolve({ connection: chooseQueueBackend(config), prefix: 'bull' });
}
