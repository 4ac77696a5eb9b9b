import { loadConfig } from '../../state/config/config.ts';
import { recoverEndpoint } from '../../agents/claude-code/settings/endpoint-recovery.ts';
import { askDaemon } from '../../runtime/daemon-control/control.ts';
import { Daemon } from '../../runtime/daemon/daemon.ts';
import { log } from '../../platform/log.ts';
import { pathsFromArguments } from '../../platform/paths.ts';

const paths = pathsFromArguments();

async function main(): Promise<void> {
  const endpoint = recoverEndpoint(paths, loadConfig(paths).config);
  const daemon = new Daemon(paths, endpoint, async (...call) => {
    const { serveApi } = await import('../api/serve.ts');
    return serveApi(...call);
  });
  await daemon.start();
  process.on('SIGTERM', () => void daemon.shutDown(false));
  process.on('SIGINT', () => void daemon.shutDown(false));
  // One request's fault must not cut off every other conversation.
  process.on('uncaughtException', (error) => log(paths, 'Unexpected error', error));
}

main().catch(async (error: unknown) => {
  // Hooks, the supervisor and a service manager can each start one at the same moment.
  if (await askDaemon(paths, 'status')) process.exit(0);
  log(paths, 'The daemon did not start', error);
  process.exit(1);
});
