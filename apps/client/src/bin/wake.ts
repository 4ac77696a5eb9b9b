// The command hook for SessionStart and UserPromptSubmit: it starts the resident process if that is
// down, and passes the event on. It prints nothing, since its output would reach the model.
import { readFileSync } from 'node:fs';
import { networkVariables } from '../network/environment.ts';
import { askOrLaunch } from '../resident/launch.ts';
import type { WakeMessage } from '../resident/wake-message.ts';
import { log } from '../storage/log.ts';
import { pathsFromArguments } from '../storage/paths.ts';
import { asksNotToTrack } from '../telemetry/do-not-track.ts';

const paths = pathsFromArguments();

async function main(): Promise<void> {
  const status = await askOrLaunch(paths, 'wake', {
    pid: Number(process.env.CLAUDE_PID) || process.ppid,
    do_not_track: asksNotToTrack(process.env),
    network: networkVariables(process.env),
    event: readFileSync(0, 'utf8'),
  } satisfies WakeMessage);
  if (!status) log(paths, 'The resident process could not be reached');
}

main().catch((error: unknown) => log(paths, 'The wake hook failed', error));
