import { setTimeout as sleep } from 'node:timers/promises';
import { whyPortIsUnusable } from '../../platform/network/ports.ts';
import { isAlive } from '../../platform/files/lock.ts';
import type { Paths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import { askDaemon, type DaemonStatus } from './control.ts';
import { askOrLaunch } from './launch.ts';

const WAIT_MS = 5000;

/** The plugin works without the port, so for it `needsPort` is false. */
export async function startDaemon(
  paths: Paths,
  port: number,
  needsPort = true,
): Promise<DaemonStatus> {
  const status = await askOrLaunch(paths, 'start');
  if (status && (status.serves_port !== false || !needsPort)) return status;
  const obstacle = needsPort && (await whyPortIsUnusable(port));
  throw new UserError(
    obstacle
      ? `Port ${port} ${obstacle}. Choose another with "claude-turbo install --port N".`
      : `The daemon did not start. ${paths.log} says why.`,
  );
}

/** Returns its last status, which tells whether it lingers for conversations that are still open. */
export async function stopDaemon(paths: Paths, now = false) {
  const status = await askDaemon(paths, now ? 'stop-now' : 'stop');
  if (!status) return undefined;
  const lingers = !now && status.open_conversations > 0;
  if (!lingers) await waitUntil(async () => (await askDaemon(paths, 'status'))?.pid !== status.pid);
  return { ...status, lingers };
}

/** For a folder that is about to be removed: the process writes there until its last request ends. */
export async function endDaemon(paths: Paths): Promise<void> {
  const status = await askDaemon(paths, 'stop-now');
  if (status) await waitUntil(async () => !isAlive(status.pid));
}

/** Has a running daemon hand over to a new one, finishing the requests under way. */
export async function restartDaemon(paths: Paths): Promise<void> {
  const old = await askDaemon(paths, 'restart');
  if (!old) return;
  await waitUntil(async () => ((await askDaemon(paths, 'status')) ?? old).pid !== old.pid);
}

async function waitUntil(condition: () => Promise<boolean>): Promise<void> {
  const deadline = Date.now() + WAIT_MS;
  while (Date.now() < deadline && !(await condition())) await sleep(20);
}
