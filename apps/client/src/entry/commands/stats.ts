import { Option, type Command } from 'commander';
import { askDaemon } from '../../runtime/daemon-control/control.ts';
import { gatherStats } from '../../features/stats/stats.ts';
import { describeStats, GROUPINGS, type Grouping } from '../../features/stats/text.ts';
import { locatePaths } from '../../platform/paths.ts';
import { pointInTime } from '../../platform/terminal/option-values.ts';
import { JSON_FLAG, report, type JsonOption } from '../../platform/terminal/output.ts';

export function register(program: Command): void {
  program
    .command('stats')
    .description('show what you have really used, and what claude-turbo has saved, net')
    .option('--since <time>', 'a date such as 2026-12-01, or a time back such as 7d', pointInTime)
    .addOption(
      new Option('--by <grouping>', 'how to break it down').choices(GROUPINGS).default('rule'),
    )
    .option(...JSON_FLAG)
    .action(async (flags: JsonOption & { since?: number; by: Grouping }) => {
      const paths = locatePaths(process.env);
      // Asking makes the daemon save what it has counted.
      await askDaemon(paths, 'status');
      const stats = gatherStats(paths, flags.since);
      report(flags, stats, describeStats(stats, flags.by));
    });
}
