import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, StartupError } from '../config/startup-error.ts';
import { createDataDir, ensureCluster, SUPERUSER } from './cluster.ts';
import { planLaunch, type LaunchPlan } from './launch-plan.ts';
import { freePort, startPostmaster, type Postmaster } from './postmaster.ts';

const STILL_IN_USE = /lock file "postmaster.pid" already exists|pre-existing shared memory block/;
const WAIT_FOR_EXIT_MS = 10_000;

export interface EmbeddedPostgres extends Postmaster {
  port: number;
  url: string;
}

export async function startEmbeddedPostgres(
  folder: string,
  lastPort?: number,
): Promise<EmbeddedPostgres> {
  const dataDir = resolve(folder);
  const cluster = join(dataDir, 'postgres');
  let scratch: string[] = [];
  const removeScratch = () => {
    for (const path of scratch) rmSync(path, { recursive: true, force: true });
  };

  try {
    createDataDir(dataDir);
    const plan = planLaunch(dataDir, cluster);
    scratch = plan.scratch;
    const password = ensureCluster(cluster, plan);
    const port = lastPort ?? (await freePort());
    const { ended, stop } = await startOnceFree(cluster, plan, port);
    return {
      url: `postgresql://${SUPERUSER}:${password}@127.0.0.1:${port}/postgres?sslmode=disable`,
      port,
      ended,
      stop: () => stop().finally(removeScratch),
    };
  } catch (error) {
    removeScratch();
    if (error instanceof StartupError) throw error;
    const cause = messageOf(error);
    const advice = STILL_IN_USE.test(cause)
      ? 'Another server is using this DATA_DIR. Stop it, or choose another folder.'
      : 'Check DATA_DIR, run "npm rebuild" if install scripts were skipped, or set DATABASE_URL.';
    throw new StartupError(`Cannot start Postgres in ${dataDir}:\n${cause}\n${advice}`);
  }
}

/** Straight after a crash, the last run's Postgres may still be shutting down. */
async function startOnceFree(cluster: string, plan: LaunchPlan, port: number): Promise<Postmaster> {
  const deadline = Date.now() + WAIT_FOR_EXIT_MS;
  for (;;) {
    try {
      return await startPostmaster(cluster, plan, port);
    } catch (error) {
      if (!STILL_IN_USE.test(messageOf(error)) || Date.now() > deadline) throw error;
      await sleep(200);
    }
  }
}
