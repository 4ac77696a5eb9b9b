import { Option, type Command } from 'commander';
import { askResident } from '../resident-control/control.ts';
import { gatherStats } from '../stats/stats.ts';
import { describeStats, GROUPINGS, type Grouping } from '../stats/text.ts';
import { locatePaths } from '../storage/paths.ts';
import { pointInTime } from '../terminal/option-values.ts';
import { JSON_FLAG, report, type JsonOption } from '../terminal/output.ts';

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
      // Asking makes the resident process save what it has counted.
      await askResident(paths, 'status');
      const stats = gatherStats(paths, flags.since);
      report(flags, stats, describeStats(stats, flags.by));
    });
}
