import type { Command } from 'commander';
import { log } from '../../platform/log.ts';
import { locatePaths } from '../../platform/paths.ts';
import { loadConfig } from '../../state/config/config.ts';
import { describeIgnored, knownReportFormat } from '../../state/params/fleet-copy.ts';
import { expireOldFiles } from '../../state/retention.ts';
import { sync } from '../../runtime/sync/sync.ts';
import { JSON_FLAG, report, type JsonOption } from '../../platform/terminal/output.ts';

export function register(program: Command): void {
  program
    .command('sync')
    .description('send the counters and pull params now; with no server, tune locally')
    .option(...JSON_FLAG)
    .action(async (flags: JsonOption) => {
      const paths = locatePaths(process.env);
      const reportFormat = () => knownReportFormat(paths, loadConfig(paths).config);
      const formatSent = reportFormat();
      const result = await sync(paths, process.env);
      const lines = result.sent
        ? [
            `Sent the counters to ${result.server}.`,
            reportFormat() > formatSent &&
              "This server also takes dollars and the levers' counts. Sync again to send those now.",
            `Params are ${result.params_changed ? 'now' : 'still'} at version ${result.params_version}.`,
            result.ignored_params.length > 0 && describeIgnored(result.ignored_params),
          ]
        : [
            `Nothing was sent: ${result.reason}.`,
            result.changes.length === 0 && 'Local tuning changed nothing.',
            ...result.changes.map(({ id, action, reason }) => `${id}: ${action}. ${reason}`),
          ];
      report(flags, result, lines);
    });

  // Started in the background by the daemon and the command hook.
  program.command('upkeep', { hidden: true }).action(async () => {
    const paths = locatePaths(process.env);
    await sync(paths, process.env).catch((error: unknown) => log(paths, 'Sync failed', error));
    expireOldFiles(paths, Date.now());
  });
}
