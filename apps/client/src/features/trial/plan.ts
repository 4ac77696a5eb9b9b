import { realpathSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import type { Profile } from '@claude-turbo/model-params';
import { loadConfig, type Config } from '../../state/config/config.ts';
import { obstacleToPlugin } from '../../agents/claude-code/plugin/obstacles.ts';
import { withoutInherited } from '../../agents/claude-code/settings/lever-settings.ts';
import type { Env } from '../../agents/claude-code/settings/proxy-plan.ts';
import { readBaseline, type Baseline } from '../launch/baseline.ts';
import { isWithin, locatePaths, type Paths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import { withoutRepository } from './git-links.ts';
import { projectRoot } from './project-copy.ts';

const MAX_RUNS = 100;
export const SAFE_MODE = 'acceptEdits';

const REFUSED_FLAGS = {
  'the trial sets it': '--output-format --input-format --max-budget-usd --settings',
  'both arms need your usual settings and hooks':
    '--setting-sources --bare --safe-mode --restricted',
  'each run must be a new conversation':
    '-c --continue -r --resume --session-id --from-pr --teleport',
  'each run must stay in its copy':
    '--bg --background --cloud --desktop --environment -w --worktree',
  'the rules read the transcript, which the trial removes afterwards': '--no-session-persistence',
};

export interface TrialRequest {
  task: string;
  /** In each arm. */
  runs: number;
  maxUsd: number;
  check?: string;
  profile?: Profile;
  claudeArgs: string[];
}

export interface Plan extends TrialRequest {
  profile: Profile;
  paths: Paths;
  config: Config;
  baseline: Baseline;
  env: Env;
  root: string;
  cwd: string;
  permissionMode: string;
  whyNoPlugin: string | undefined;
}

/** Settles what a trial will do. It writes nothing and starts no run. */
export function planTrial(request: TrialRequest, shell: Env, folder: string): Plan {
  if (request.task.trim() === '') throw new UserError('The task is empty.');
  if (request.check?.trim() === '') throw new UserError('The --check command is empty.');
  if (request.runs < 1 || request.runs > MAX_RUNS) {
    throw new UserError(`--runs must be from 1 to ${MAX_RUNS}.`);
  }
  const words = request.claudeArgs.flatMap((arg) => /^(--[^=]+)=(.*)$/s.exec(arg)?.slice(1) ?? arg);
  for (const [reason, flags] of Object.entries(REFUSED_FLAGS)) {
    const flag = flags.split(' ').find((name) => words.includes(name));
    if (flag) throw new UserError(`${flag} cannot be passed to Claude Code: ${reason}.`);
  }

  const [cwd, home] = [realpathSync(folder), realpathSync(homedir())];
  const root = projectRoot(cwd, home);
  if (isWithin(root, home) || isWithin(root, realpathSync(tmpdir()))) {
    throw new UserError(
      `${root} holds your home or temporary folder, so it is not copied. Run the trial in a project.`,
    );
  }

  const paths = locatePaths(shell);
  const { config, problems } = loadConfig(paths);
  if (problems.length > 0) throw new UserError(problems.join('\n'));
  const baseline = readBaseline(paths, shell, cwd);
  return {
    ...request,
    profile: request.profile ?? (config.profile === 'off' ? 'standard' : config.profile),
    paths,
    config,
    baseline,
    env: withoutRepository(withoutInherited(shell)),
    root,
    cwd,
    permissionMode: permissionModeIn(words),
    // Each run's plugin is in the temporary folder.
    whyNoPlugin: obstacleToPlugin({ ...paths, runtime: tmpdir() }, shell),
  };
}

function permissionModeIn(words: string[]): string {
  if (words.includes('--dangerously-skip-permissions')) return 'bypassPermissions';
  return words.findLast((_, at) => words[at - 1] === '--permission-mode') ?? SAFE_MODE;
}
