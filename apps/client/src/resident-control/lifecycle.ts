import { setTimeout as sleep } from 'node:timers/promises';
import { whyPortIsUnusable } from '../network/ports.ts';
import { isAlive } from '../storage/lock.ts';
import type { Paths } from '../storage/paths.ts';
import { UserError } from '../user-error.ts';
import { askResident, type ResidentStatus } from './control.ts';
import { askOrLaunch } from './launch.ts';

const WAIT_MS = 5000;

export async function startResident(paths: Paths, port: number): Promise<ResidentStatus> {
  const status = await askOrLaunch(paths, 'start');
  if (status) return status;
  const obstacle = await whyPortIsUnusable(port);
  throw new UserError(
    obstacle
      ? `Port ${port} ${obstacle}. Choose another with "claude-turbo install --port N".`
      : `The resident process did not start. ${paths.log} says why.`,
  );
}

/** Returns its last status, which tells whether it lingers for conversations that are still open. */
export async function stopResident(paths: Paths, now = false) {
  const status = await askResident(paths, now ? 'stop-now' : 'stop');
  if (!status) return undefined;
  const lingers = !now && status.open_conversations > 0;
  if (!lingers)
    await waitUntil(async () => (await askResident(paths, 'status'))?.pid !== status.pid);
  return { ...status, lingers };
}

/** For a folder that is about to be removed: the process writes there until its last request ends. */
export async function endResident(paths: Paths): Promise<void> {
  const status = await askResident(paths, 'stop-now');
  if (status) await waitUntil(async () => !isAlive(status.pid));
}

/** Has a running resident process hand over to a new one, finishing the requests under way. */
export async function restartResident(paths: Paths): Promise<void> {
  const old = await askResident(paths, 'restart');
  if (!old) return;
  await waitUntil(async () => ((await askResident(paths, 'status')) ?? old).pid !== old.pid);
}

async function waitUntil(condition: () => Promise<boolean>): Promise<void> {
  const deadline = Date.now() + WAIT_MS;
  while (Date.now() < deadline && !(await condition())) await sleep(20);
}
