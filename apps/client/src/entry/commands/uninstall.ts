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
import { UserError } from '../../platform/user-error.ts';
import { agentOption, nameOfAgent } from './agent-option.ts';

export function register(program: Command): void {
  program
    .command('uninstall')
    .description("put your agents' settings back as they were")
    .addOption(agentOption('only this agent'))
    .option(...JSON_FLAG)
    .action(async (flags: JsonOption & { agent?: string[] }) => {
      const paths = locatePaths(process.env);
      const result = await uninstall(paths, process.env, flags.agent);
      const { agents, was_installed: wasInClaudeCode } = result;
      const wasInstalled = wasInClaudeCode || agents.length > 0;
      const asked = flags.agent?.map((id) =>
        id === 'claude-code' ? result.settings : nameOfAgent(id),
      );
      report(flags, result, [
        wasInClaudeCode && `Removed claude-turbo from ${result.settings}.`,
        ...agents.map(({ id, file }) => `Removed claude-turbo from ${nameOfAgent(id)}: ${file}.`),
        !wasInstalled &&
          result.agent_errors.length === 0 &&
          `claude-turbo is not installed in ${asked?.join(' or ') ?? result.settings}.`,
        ...result.left_behind.map((fault) => `Could not remove a file of ours: ${fault}`),
        result.used_proxy &&
          'A conversation that you resume from before now loses its earlier reasoning and its cache, once.',
        hasMarketplacePlugin(paths) &&
          'The plugin from the marketplace is still on. "claude plugin uninstall turbo@claude-turbo" removes it.',
        result.open_conversations > 0 && stillServing(result.open_conversations),
        wasInstalled && `Your config, counters and originals are kept in ${result.home}.`,
      ]);
      if (result.agent_errors.length > 0) throw new UserError(result.agent_errors.join('\n'));
    });
}
