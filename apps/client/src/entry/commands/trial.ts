import { createInterface } from 'node:readline';
import { PROFILES } from '@claude-turbo/model-params';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { compare } from '../../features/trial/comparison.ts';
import { planText } from '../../features/trial/plan-text.ts';
import { planTrial, type TrialRequest } from '../../features/trial/plan.ts';
import { resultText, runText } from '../../features/trial/result-text.ts';
import { runTrial } from '../../features/trial/trial.ts';
import { UserError } from '../../platform/user-error.ts';
import { wholeNumber } from '../../platform/terminal/option-values.ts';
import { JSON_FLAG, report, warn, type JsonOption } from '../../platform/terminal/output.ts';

type TrialFlags = JsonOption & Omit<TrialRequest, 'task' | 'claudeArgs'> & { yes?: boolean };

const INTERRUPTED_EXIT_CODE = 130;

function dollarAmount(text: string): number {
  if (/^\d{0,6}\.?\d{1,6}$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give dollars above zero, such as 5 or 0.50.');
}

async function confirm(): Promise<void> {
  if (!process.stdin.isTTY) {
    throw new UserError('Nothing was run. With no terminal to confirm on, add --yes.');
  }
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    terminal.on('close', () => resolve('')).question('Run it? [y/N] ', resolve);
  });
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new UserError('Nothing was run.');
}

/** Turns the signals that would end the process into a request to stop and clean up. */
function catchInterrupts(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => controller.abort());
  // The terminal may be gone before the copies are.
  process.stderr.on('error', () => controller.abort());
  return controller.signal;
}

async function trial(task: string, claudeArgs: string[], flags: TrialFlags): Promise<void> {
  // Claude Code would take a stray word of an unquoted task for a prompt.
  if (claudeArgs[0]?.startsWith('-') === false) {
    throw new UserError('Put the task in quotes, and options for Claude Code after "--".');
  }
  const plan = planTrial({ ...flags, task, claudeArgs }, process.env, process.cwd());
  warn(`${planText(plan)}\n`);
  if (!flags.yes) await confirm();

  warn('Running. Ctrl-C stops the trial and removes the copies.');
  const outcome = await runTrial(plan, {
    signal: catchInterrupts(),
    onRun: (run) => warn(runText(run)),
    warn: (message) => warn(`Warning: ${message}`),
  });
  const comparison = compare(outcome.runs);
  const terms = {
    profile: plan.profile,
    permission_mode: plan.permissionMode,
    no_plugin_because: plan.whyNoPlugin ?? null,
    // A released key. It is null when the trial loses nothing by doing without the proxy.
    no_proxy_because: plan.whyNoPlugin ?? null,
    max_usd: plan.maxUsd,
  };
  report(flags, { ...terms, ...comparison, ...outcome }, resultText(outcome, comparison));
  if (outcome.stopped === 'interrupted') process.exitCode = INTERRUPTED_EXIT_CODE;
  else if (outcome.stopped || comparison.pairs_left_out > 0) process.exitCode = 1;
}

export function register(program: Command): void {
  program
    .command('trial')
    .description('run a task with it on and off, and compare the bills')
    .usage('[options] <task> [-- claude-args...]')
    .argument('<task>', 'the prompt, run in throw-away copies of this project')
    .argument('[claude-args...]', 'options for Claude Code, such as --model or --allowedTools')
    .option('--runs <count>', 'how many runs with it on, and as many with it off', wholeNumber, 4)
    .option('--check <command>', 'a shell command that exits 0 if a run did the task')
    .option('--max-usd <dollars>', 'the spending cap for all runs together', dollarAmount, 5)
    .addOption(
      new Option('--profile <name>', 'the profile to try (default: your own)').choices(PROFILES),
    )
    .option('--yes', 'do not ask for confirmation')
    .option(...JSON_FLAG)
    .action(trial);
}
