import { loadConfig } from '../config/config.ts';
import { recoverEndpoint } from '../claude-settings/endpoint-recovery.ts';
import { askResident } from '../resident-control/control.ts';
import { Resident } from '../resident/resident.ts';
import { log } from '../storage/log.ts';
import { pathsFromArguments } from '../storage/paths.ts';

const paths = pathsFromArguments();

async function main(): Promise<void> {
  const resident = new Resident(paths, recoverEndpoint(paths, loadConfig(paths).config));
  await resident.start();
  process.on('SIGTERM', () => void resident.shutDown(false));
  process.on('SIGINT', () => void resident.shutDown(false));
  // One request's fault must not cut off every other conversation.
  process.on('uncaughtException', (error) => log(paths, 'Unexpected error', error));
}

main().catch(async (error: unknown) => {
  // Hooks, the supervisor and a service manager can each start one at the same moment.
  if (await askResident(paths, 'status')) process.exit(0);
  log(paths, 'The resident process did not start', error);
  process.exit(1);
});
