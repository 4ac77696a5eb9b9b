import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { loadConfig } from '../../state/config/config.ts';
import { recoverEndpoint } from '../../agents/claude-code/settings/endpoint-recovery.ts';
import { installRecordFile } from '../../agents/claude-code/settings/record.ts';
import { askDaemon } from '../../runtime/daemon-control/control.ts';
import { writeEndpoint } from '../../state/endpoint.ts';
import { startDaemon, stopDaemon } from '../../runtime/daemon-control/lifecycle.ts';
import { locatePaths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import {
  JSON_FLAG,
  report,
  stillServing,
  type JsonOption,
} from '../../platform/terminal/output.ts';

export function register(program: Command): void {
  program
    .command('start')
    .description('start the daemon')
    .option(...JSON_FLAG)
    .action(async (flags: JsonOption) => {
      const paths = locatePaths(process.env);
      const record = installRecordFile(paths).read();
      const hasAgents = existsSync(paths.agents);
      if (record?.mode === 'no-daemon' && !hasAgents) {
        throw new UserError(
          'This install has no daemon. Run "claude-turbo install --plugin" for one.',
        );
      }
      const { config } = loadConfig(paths);
      const endpoint = recoverEndpoint(paths, config);
      // Once installed, the port is the one in Claude Code's settings until the next install.
      if (!record && !hasAgents && !(await askDaemon(paths, 'status'))) {
        endpoint.port = config.port;
        writeEndpoint(paths, endpoint);
      }
      const status = await startDaemon(paths, endpoint.port, record?.mode !== 'plugin');
      const address = status.serves_port === false ? 'its socket only' : `127.0.0.1:${status.port}`;
      report(flags, status, [`Running on ${address} (process ${status.pid}).`]);
    });

  program
    .command('stop')
    .description('stop the daemon, once open conversations have ended')
    .option('--now', 'do not wait for open conversations')
    .option(...JSON_FLAG)
    .action(async (flags: JsonOption & { now?: boolean }) => {
      const paths = locatePaths(process.env);
      const status = await stopDaemon(paths, flags.now);
      const open = status?.open_conversations ?? 0;
      const stopped = status ? 'Stopped.' : 'The daemon is not running.';
      report(flags, { running: status?.lingers ?? false, open_conversations: open }, [
        status?.lingers ? stillServing(open) : stopped,
        installRecordFile(paths).read() !== undefined &&
          status !== undefined &&
          'The next conversation starts it again. "claude-turbo uninstall" ends that.',
      ]);
    });
}
