import { copyFileSync, existsSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { argumentsOf, type Invocation } from '../launch/invocation.ts';
import { startOneRun } from '../launch/one-run.ts';
import { writeAtomically } from '../../platform/files/files.ts';
import { RUN_PREFIX } from '../../platform/program-names.ts';
import { locatePaths, pathsOfRun, type Paths } from '../../platform/paths.ts';
import { codeOf, UserError } from '../../platform/user-error.ts';
import { runChild } from './child.ts';
import { readClaudeResult, type ClaudeResult } from './claude-result.ts';
import type { Plan } from './plan.ts';

export type Arm = 'on' | 'off';

export interface Run extends ClaudeResult {
  pair: number;
  arm: Arm;
  /** Null when there is no check command, or it did not run to its end. */
  check_passed: boolean | null;
}

/** What one run is given. `folder` is its own, and holds `copy`. */
export interface RunContext {
  pair: number;
  arm: Arm;
  folder: string;
  copy: string;
  budgetUsd: number;
  signal: AbortSignal;
}

const runIn = (home: Paths) => pathsOfRun(home, join(home.runs, `${RUN_PREFIX}trial`));

/** Runs the task once in a copy of the project, and then the check. */
export async function runOnce(plan: Plan, context: RunContext): Promise<Run> {
  const { pair, arm, folder, signal } = context;
  const product =
    arm === 'on' && (await startOneRun(runIn(privateHome(plan, folder)), plan.baseline));
  let result: ClaudeResult;
  try {
    result = await runClaude(
      plan,
      context,
      product ? product.invocation : plan.baseline.invocation,
    );
  } finally {
    if (product) await product.stop();
  }
  if (signal.aborted) {
    return { pair, arm, ...result, outcome: 'interrupted', error: null, check_passed: null };
  }
  const checked = result.outcome === 'completed' ? await runCheck(plan, context) : null;
  return { pair, arm, ...result, check_passed: checked };
}

/** A folder with the user's config and params, so that a trial stays out of their own stats. */
function privateHome({ paths: own, config, profile }: Plan, folder: string): Paths {
  const paths = locatePaths({
    CLAUDE_TURBO_HOME: join(folder, 'claude-turbo'),
    CLAUDE_CONFIG_DIR: own.claude,
  });
  // Keeping a cache warm spends money that Claude Code neither reports nor caps.
  const heuristics = { ...config.heuristics, C4_keep_warm: { enabled: false } };
  const trialConfig = { ...config, profile, heuristics, telemetry_enabled: false };
  writeAtomically(paths.config, JSON.stringify(trialConfig));
  for (const file of ['fleetParams', 'localTuning', 'levers', 'habits'] as const) {
    if (existsSync(own[file])) copyFileSync(own[file], paths[file]);
  }
  return paths;
}

function childOptions(plan: Plan, { copy, folder, signal }: RunContext, name: string) {
  const cwd = join(copy, relative(plan.root, plan.cwd));
  return { cwd, env: plan.env, signal, outputPath: join(folder, name) };
}

async function runClaude(
  plan: Plan,
  context: RunContext,
  invocation: Invocation,
): Promise<ClaudeResult> {
  const settings = { ...invocation.settings, permissions: { deny: [editsIn(plan.root)] } };
  const args = [
    ...['-p', '--output-format', 'json'],
    ...['--max-budget-usd', context.budgetUsd.toFixed(6)],
    ...['--permission-mode', plan.permissionMode],
    ...argumentsOf({ ...invocation, settings }, join(context.folder, 'settings.json')),
    ...plan.claudeArgs,
  ];
  // On standard input, the task cannot be taken for an option or for an option's value.
  const options = { ...childOptions(plan, context, 'claude'), input: plan.task };
  try {
    const { stdout, stderr } = await runChild('claude', args, options);
    return readClaudeResult(stdout(), stderr());
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    throw new UserError('There is no "claude" program on PATH. Install Claude Code first.');
  }
}

/** The permission rule for every file under a folder. Claude Code spells `C:\a` as `//c/a`. */
function editsIn(folder: string): string {
  const slashed = folder.split(sep).join('/');
  const path = slashed.replace(/^(\w):/, (_, drive: string) => `/${drive.toLowerCase()}`);
  return `Edit(/${path.replace(/[\\*?[\]()]/g, String.raw`\$&`)}/**)`;
}

async function runCheck(plan: Plan, context: RunContext): Promise<boolean | null> {
  if (plan.check === undefined) return null;
  const options = { ...childOptions(plan, context, 'check'), shell: true };
  const { code } = await runChild(plan.check, [], options);
  return context.signal.aborted ? null : code === 0;
}
