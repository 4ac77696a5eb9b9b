import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { resolve } from 'node:path';
import { loadConfig } from '../../state/config/config.ts';
import { hasMarketplacePlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import { isObject } from '../../platform/json-values.ts';
import { startUpkeepIfDue } from '../../runtime/sync/start-upkeep.ts';
import type { Paths } from '../../platform/paths.ts';
import { readJsonFile } from '../../platform/files/json-file.ts';
import { codeOf, UserError } from '../../platform/user-error.ts';
import { readBaseline } from './baseline.ts';
import { argumentsOf, type Invocation } from './invocation.ts';
import { inRunFolder, startOneRun } from './one-run.ts';

/** Naming a tool in a deny rule takes its schema out of every request. */
const TASK_AND_PLAN_TOOLS =
  'TaskCreate TaskGet TaskList TaskUpdate TodoWrite EnterPlanMode ExitPlanMode'.split(' ');

/** Runs Claude Code with claude-turbo on, and changes none of its settings. Returns its exit code. */
export function launch(
  paths: Paths,
  claudeArgs: readonly string[],
  lean: boolean,
): Promise<number> {
  const { settings: given, args } = takeSettingsArgument(claudeArgs);
  const { hasHooks, hasPlugin } = readInstalled(paths);
  const isInstalled = hasHooks || hasPlugin || hasMarketplacePlugin(paths);

  return inRunFolder(paths, async (run) => {
    const product = isInstalled
      ? undefined
      : await startOneRun(run, readBaseline(paths, process.env, process.cwd(), given));
    const ours = product?.invocation ?? { settings: { env: {} }, args: [] };
    const leanness = lean ? { permissions: { deny: TASK_AND_PLAN_TOOLS } } : {};
    const settings = [given, leanness, ours.settings].reduce(
      mergeSettings,
    ) as Invocation['settings'];
    try {
      return await runClaude([
        ...argumentsOf({ ...ours, settings }, resolve(run.instance, 'settings.json')),
        ...args,
      ]);
    } finally {
      await product?.stop();
      if (product) startUpkeepIfDue(paths, loadConfig(paths), false);
    }
  });
}

/** Claude Code takes only the last `--settings`, so the user's is merged into ours. */
function takeSettingsArgument(all: readonly string[]) {
  const at = all.findLastIndex((word) => /^--settings(=|$)/.test(word));
  if (at === -1) return { settings: {}, args: [...all] };
  const inline = all[at] !== '--settings';
  const source = (inline ? all[at]?.slice('--settings='.length) : all[at + 1]) ?? '';
  return { settings: readSettings(source), args: all.toSpliced(at, inline ? 1 : 2) };
}

function readSettings(source: string): Record<string, unknown> {
  if (source.trimStart().startsWith('{')) {
    try {
      return JSON.parse(source) as Record<string, unknown>;
    } catch {
      throw new UserError('The value of --settings is not valid JSON.');
    }
  }
  const { exists, value } = readJsonFile(resolve(source));
  if (!exists) throw new UserError(`The --settings file ${source} does not exist.`);
  return value;
}

function mergeSettings(
  base: Record<string, unknown>,
  over: Record<string, unknown>,
): Record<string, unknown> {
  const entries = Object.entries(over).map(([key, value]): [string, unknown] => {
    const under = base[key];
    if (Array.isArray(under) && Array.isArray(value)) return [key, [under, value].flat()];
    return [key, isObject(under) && isObject(value) ? mergeSettings(under, value) : value];
  });
  return { ...base, ...Object.fromEntries(entries) };
}

async function runClaude(args: string[]): Promise<number> {
  const child = spawn('claude', args, { stdio: 'inherit' });
  // The terminal sends Ctrl-C to Claude Code itself, which decides whether that means leaving.
  process.on('SIGINT', () => undefined);
  for (const signal of ['SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  try {
    await once(child, 'exit');
  } catch (error) {
    throw codeOf(error) === 'ENOENT'
      ? new UserError('There is no "claude" on PATH. Install Claude Code first.')
      : error;
  }
  return child.exitCode ?? 128 + constants.signals[child.signalCode ?? 'SIGTERM'];
}
