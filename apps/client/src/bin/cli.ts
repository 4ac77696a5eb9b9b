#!/usr/bin/env node
import { Command } from 'commander';
import { registerAnalyze } from '../commands/analyze.ts';
import { registerCodebook } from '../commands/codebook.ts';
import { registerConfig } from '../commands/config.ts';
import { registerDoctor } from '../commands/doctor.ts';
import { registerInstall, registerUninstall } from '../commands/install.ts';
import { registerLaunch } from '../commands/launch.ts';
import { registerMcp } from '../commands/mcp.ts';
import { registerOriginals } from '../commands/originals.ts';
import { registerParams } from '../commands/params.ts';
import { registerProfile } from '../commands/profile.ts';
import { registerResident } from '../commands/resident.ts';
import { registerStats } from '../commands/stats.ts';
import { registerStatus } from '../commands/status.ts';
import { registerStyle } from '../commands/style.ts';
import { registerSync } from '../commands/sync.ts';
import { registerTelemetry } from '../commands/telemetry.ts';
import { registerTrial } from '../commands/trial.ts';
import { codeOf, messageOf, UserError } from '../user-error.ts';
import { VERSION } from '../version.ts';

const program = new Command('claude-turbo')
  .description('Cuts the bill of Claude Code by preventing and shortening wasteful tool traffic.')
  .version(VERSION)
  .showHelpAfterError('Add --help to see the options.');

const GROUPS = {
  'Start here:': [registerAnalyze, registerInstall, registerStatus, registerStats, registerProfile],
  'Try it without installing:': [registerLaunch, registerTrial],
  'Get back what was shortened:': [registerOriginals],
  'Spend less on words:': [registerStyle, registerCodebook, registerMcp],
  'Settings and tuning:': [registerConfig, registerParams, registerSync, registerTelemetry],
  'Upkeep:': [registerDoctor, registerResident, registerUninstall],
};
for (const [heading, commands] of Object.entries(GROUPS)) {
  program.commandsGroup(heading);
  for (const register of commands) register(program);
}
program.helpCommand('help [command]', 'show the help for a command');

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : 1));

program.parseAsync().catch((error: unknown) => {
  // A system error names its cause and its file. Only a fault of ours needs a stack.
  const isExplained = error instanceof UserError || codeOf(error) !== undefined;
  console.error(isExplained ? `claude-turbo: ${messageOf(error)}` : error);
  process.exitCode = 1;
});
