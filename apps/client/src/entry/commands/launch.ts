import type { Command } from 'commander';
import { launch } from '../../features/launch/launch.ts';
import { locatePaths } from '../../platform/paths.ts';

export function register(program: Command): void {
  program
    .command('launch')
    .description('run Claude Code with claude-turbo on for that run only, with nothing installed')
    .usage('[--lean] [-- CLAUDE_ARGUMENTS...]')
    .argument('[claude-arguments...]', 'passed on to Claude Code')
    .option('--lean', 'leave out the task and plan tools')
    .action(async (args: string[], { lean = false }: { lean?: boolean }) => {
      process.exitCode = await launch(locatePaths(process.env), args, lean);
    });
}
