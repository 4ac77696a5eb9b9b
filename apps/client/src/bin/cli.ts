#!/usr/bin/env node
import { Command } from 'commander';
import { registerAnalyze } from '../commands/analyze.ts';
import { registerDoctor } from '../commands/doctor.ts';
import { registerInstall } from '../commands/install.ts';
import { registerOriginals } from '../commands/originals.ts';
import { registerParams } from '../commands/params.ts';
import { registerProfile } from '../commands/profile.ts';
import { registerResident } from '../commands/resident.ts';
import { registerStats } from '../commands/stats.ts';
import { registerStatus } from '../commands/status.ts';
import { registerSync } from '../commands/sync.ts';
import { registerTelemetry } from '../commands/telemetry.ts';
import { registerTrial } from '../commands/trial.ts';
import { codeOf, messageOf, UserError } from '../user-error.ts';
import { VERSION } from '../version.ts';

const program = new Command('claude-turbo')
  .description('Cuts the bill of Claude Code by preventing and shortening wasteful tool traffic.')
  .version(VERSION)
  .showHelpAfterError('Add --help to see the options.');

registerInstall(program);
registerStatus(program);
registerAnalyze(program);
registerStats(program);
registerProfile(program);
registerTrial(program);
registerDoctor(program);
registerOriginals(program);
registerResident(program);
registerSync(program);
registerParams(program);
registerTelemetry(program);

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : 1));

program.parseAsync().catch((error: unknown) => {
  // A system error names its cause and its file. Only a fault of ours needs a stack.
  const isExplained = error instanceof UserError || codeOf(error) !== undefined;
  console.error(isExplained ? `claude-turbo: ${messageOf(error)}` : error);
  process.exitCode = 1;
});
