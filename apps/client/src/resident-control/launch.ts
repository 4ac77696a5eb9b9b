import { setTimeout as sleep } from 'node:timers/promises';
import type { Paths } from '../storage/paths.ts';
import { askResident, type ControlRoute } from './control.ts';
import { residentArguments, spawnInBackground } from './programs.ts';

const START_TIMEOUT_MS = 8000;

/** Asks the resident process something, starting it first if it is down. */
export async function askOrLaunch(paths: Paths, route: ControlRoute, payload?: unknown) {
  const running = await askResident(paths, route, payload);
  if (running) return running;

  const child = spawnInBackground(paths, residentArguments(paths));
  const deadline = Date.now() + START_TIMEOUT_MS;
  for (;;) {
    await sleep(15);
    // It exits when its port is taken, which may be by a twin that was started at the same moment.
    const lastTry = child.exitCode !== null || child.pid === undefined || Date.now() > deadline;
    const status = await askResident(paths, route, payload);
    if (status || lastTry) return status;
  }
}
