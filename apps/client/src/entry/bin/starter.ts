// The plugin's module runs this when a conversation starts and whenever the daemon does not answer.
import type { Started } from '../../agents/claude-code/plugin/protocol.ts';
import { startForPlugin } from '../../features/install/plugin-start.ts';
import { log } from '../../platform/log.ts';
import { pathsFromArguments } from '../../platform/paths.ts';

const paths = pathsFromArguments();

void startForPlugin(paths, process.env)
  .catch((error: unknown): Started => {
    log(paths, 'The plugin could not start the daemon', error);
    return {};
  })
  .then((started) => process.stdout.write(JSON.stringify(started)));
