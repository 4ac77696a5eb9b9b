import type { Command } from 'commander';
import { launch } from '../../features/launch/launch.ts';
import { locatePaths } from '../../platform/paths.ts';
import { safeName } from '../../platform/terminal/printable.ts';

/** The command that the user most likely meant. */
function withDashes(typed: string[]): string {
  const quoted = (word: string) =>
    /^[\w@%+=:,./-]+$/.test(word) ? word : `'${safeName(word).replaceAll("'", "'\\''")}'`;
  const ours = typed.filter((word) => word === '--lean');
  const theirs = typed.filter((word) => word !== '--lean' && word !== '--');
  return ['claude-turbo launch', ...ours, '--', ...theirs.map(quoted)].join(' ');
}

export function register(program: Command): void {
  program
    .command('launch')
    .description('run Claude Code with it on for one run')
    .usage('[--lean] [-- CLAUDE_ARGUMENTS...]')
    .argument('[claude-arguments...]', 'passed on to Claude Code')
    .option('--lean', 'leave out the task and plan tools')
    .showHelpAfterError(
      `Put "--" before Claude Code's own arguments:\n  ${withDashes(process.argv.slice(3))}`,
    )
    .action(async (args: string[], { lean = false }: { lean?: boolean }) => {
      process.exitCode = await launch(locatePaths(process.env), args, lean);
    });
}
