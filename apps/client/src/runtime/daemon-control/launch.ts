import { setTimeout as sleep } from 'node:timers/promises';
import type { Paths } from '../../platform/paths.ts';
import { askDaemon, type ControlRoute } from './control.ts';
import { daemonArguments, spawnInBackground } from '../../platform/programs.ts';

const START_TIMEOUT_MS = 8000;

/** Asks the daemon something, starting it first if it is down. `node` is for a caller that is not Node. */
export async function askOrLaunch(
  paths: Paths,
  route: ControlRoute,
  payload?: unknown,
  node?: string,
) {
  const running = await askDaemon(paths, route, payload);
  if (running) return running;

  const child = spawnInBackground(paths, daemonArguments(paths), {}, node);
  const deadline = Date.now() + START_TIMEOUT_MS;
  for (;;) {
    await sleep(15);
    // It exits when its port is taken, which may be by a twin that was started at the same moment.
    const lastTry = child.exitCode !== null || child.pid === undefined || Date.now() > deadline;
    const status = await askDaemon(paths, route, payload);
    if (status || lastTry) return status;
  }
}
