import { Option, type Command } from 'commander';
import { headingReader } from '../../agents/claude-code/transcripts/headings.ts';
import { presentLogin } from '../../features/analyze/present-login.ts';
import { gatherStats } from '../../features/stats/stats.ts';
import { describeStats, GROUPINGS, type Grouping } from '../../features/stats/text.ts';
import { locatePaths } from '../../platform/paths.ts';
import { SINCE_OPTION } from '../../platform/terminal/option-values.ts';
import { JSON_FLAG, report, type JsonOption } from '../../platform/terminal/output.ts';
import { askDaemon } from '../../runtime/daemon-control/control.ts';
import { readLimits } from '../../state/limits.ts';

export function register(program: Command): void {
  program
    .command('stats')
    .description('show what you have used, and what was saved')
    .option(...SINCE_OPTION)
    .addOption(
      new Option('--by <grouping>', 'how to break it down. A session is a conversation')
        .choices(GROUPINGS)
        .default('rule'),
    )
    .option('--verbose', 'name the rules and the conversations by their ids')
    .option(...JSON_FLAG)
    .action(async (flags: JsonOption & { since?: number; by: Grouping; verbose?: boolean }) => {
      const paths = locatePaths(process.env);
      // Asking makes the daemon save what it has counted.
      await askDaemon(paths, 'status');
      const showsHeadings = flags.json || ['project', 'conversation', 'session'].includes(flags.by);
      const stats = gatherStats(
        paths,
        flags.since,
        showsHeadings ? headingReader(paths) : undefined,
      );
      const login = presentLogin(paths, process.env);
      const limits = readLimits(paths);
      const view = { ...flags, isSubscriber: login === 'subscription', limits };
      report(flags, { ...stats, login, limits: limits ?? null }, describeStats(stats, view));
    });
}
