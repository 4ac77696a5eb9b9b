import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { startEmbeddedPostgres } from './embedded-postgres.ts';

const RESTART_PAUSE_MS = 500;

/**
 * Runs the embedded Postgres, and starts it again at the same URL whenever it ends by itself.
 * `onLost` gets the reason if it will not start again.
 */
export async function superviseEmbeddedPostgres(
  folder: string,
  onLost: (error: unknown) => void,
): Promise<{ url: string; stop(): Promise<void> }> {
  let postgres = await startEmbeddedPostgres(folder);
  let restarting = Promise.resolve();
  let isStopping = false;

  async function restart(): Promise<void> {
    await postgres.stop();
    await sleep(RESTART_PAUSE_MS);
    postgres = await startEmbeddedPostgres(folder, postgres.port);
    void postgres.ended.then(onEnded);
  }

  function onEnded(log: string): void {
    if (isStopping) return;
    const lastLine = log.split('\n').at(-1);
    new Logger('postgres').error(`The embedded Postgres stopped, and is restarted: ${lastLine}`);
    restarting = restart().catch(onLost);
  }

  async function stop(): Promise<void> {
    isStopping = true;
    await restarting;
    await postgres.stop();
  }

  void postgres.ended.then(onEnded);
  return { url: postgres.url, stop };
}
