import type { Command } from 'commander';
import { hasMarketplacePlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import { uninstall } from '../../features/install/uninstall.ts';
import { locatePaths } from '../../platform/paths.ts';
import {
  JSON_FLAG,
  report,
  stillServing,
  type JsonOption,
} from '../../platform/terminal/output.ts';

export function register(program: Command): void {
  program
    .command('uninstall')
    .description("put Claude Code's settings back as they were")
    .option(...JSON_FLAG)
    .action(async (flags: JsonOption) => {
      const paths = locatePaths(process.env);
      const result = await uninstall(paths);
      report(flags, result, [
        result.was_installed
          ? `Removed claude-turbo from ${result.settings}.`
          : `claude-turbo is not installed in ${result.settings}.`,
        ...result.left_behind.map((fault) => `Could not remove a file of ours: ${fault}`),
        result.used_proxy &&
          'A conversation that you resume from before now loses its earlier reasoning and its cache, once.',
        hasMarketplacePlugin(paths) &&
          'The plugin from the marketplace is still on. "claude plugin uninstall turbo@claude-turbo" removes it.',
        result.open_conversations > 0 && stillServing(result.open_conversations),
        result.was_installed && `Your config, counters and originals are kept in ${result.home}.`,
      ]);
    });
}
