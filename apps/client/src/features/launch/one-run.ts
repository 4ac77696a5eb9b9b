import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { obstacleToPlugin } from '../../agents/claude-code/plugin/obstacles.ts';
import {
  BUDGET_KEY,
  wantedLeverSettings,
} from '../../agents/claude-code/settings/lever-settings.ts';
import { hookEntries } from '../../agents/claude-code/settings/hook-entries.ts';
import { usesSandbox } from '../../agents/claude-code/settings/other-settings.ts';
import { BASE_URL } from '../../agents/claude-code/settings/proxy-plan.ts';
import { makePrivateFolder, writeAtomically } from '../../platform/files/files.ts';
import { freePort } from '../../platform/network/ports.ts';
import { pathsOfRun, type Paths } from '../../platform/paths.ts';
import { PLUGIN_NAME, PROGRAMS, RUN_PREFIX } from '../../platform/program-names.ts';
import { ownFolder } from '../../platform/programs.ts';
import { endDaemon, startDaemon } from '../../runtime/daemon-control/lifecycle.ts';
import { loadConfig } from '../../state/config/config.ts';
import { newToken, writeEndpoint, type Endpoint } from '../../state/endpoint.ts';
import { PLUGIN_FILES, PLUGIN_MANIFEST } from '../install/runtime.ts';
import type { Baseline } from './baseline.ts';
import type { Invocation } from './invocation.ts';

export interface OneRun {
  invocation: Invocation;
  stop(): Promise<unknown>;
}

/** Does `work` with a folder for one run, and removes that folder afterwards. */
export async function inRunFolder<T>(paths: Paths, work: (run: Paths) => Promise<T>): Promise<T> {
  makePrivateFolder(paths.runs);
  const folder = mkdtempSync(join(paths.runs, RUN_PREFIX));
  try {
    return await work(pathsOfRun(paths, folder));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * Turns claude-turbo on for one run of Claude Code, with nothing installed: a daemon of its own, and
 * the plugin, or hooks where that cannot load. `paths` are those of a run.
 */
export async function startOneRun(paths: Paths, baseline: Baseline): Promise<OneRun> {
  const usesPlugin = obstacleToPlugin(paths, process.env) === undefined;
  const { gateway } = baseline;
  const endpoint = {
    port: await freePort(),
    token: newToken(),
    upstream: gateway,
    socket_only: usesPlugin,
  };
  writeEndpoint(paths, endpoint);
  const invocation = usesPlugin
    ? withPlugin(paths, baseline)
    : withHooks(paths, baseline, endpoint);
  if (gateway) invocation.settings.env = { ...invocation.settings.env, [BASE_URL]: gateway };

  await startDaemon(paths, endpoint.port, !usesPlugin);
  return { invocation, stop: () => endDaemon(paths) };
}

/** The run's folder becomes a plugin. It has a name of its own, so that an installed one cannot hide it. */
function withPlugin(paths: Paths, { invocation: base }: Baseline): Invocation {
  for (const name of PLUGIN_FILES) {
    const text = readFileSync(join(ownFolder(), name), 'utf8');
    const renamed =
      name === PLUGIN_MANIFEST ? text.replace(`"${PLUGIN_NAME}"`, `"${PLUGIN_NAME}-run"`) : text;
    writeAtomically(join(paths.instance, name), renamed);
  }
  addProgram(paths, PROGRAMS.starter);
  return { settings: { ...base.settings }, args: [...base.args, '--plugin-dir', paths.instance] };
}

function withHooks(paths: Paths, baseline: Baseline, endpoint: Endpoint): Invocation {
  const { env, settings, invocation: base } = baseline;
  addProgram(paths, PROGRAMS.wake);
  const entries = Object.entries(hookEntries(paths, endpoint, usesSandbox(paths, settings)));
  const hooks = Object.fromEntries(
    entries.map(([event, handler]) => [event, [{ hooks: [handler] }]]),
  );
  const { config } = loadConfig(paths);
  const levers = wantedLeverSettings(paths, config, { mode: 'hooks-only', settings, env });
  // The baseline's arguments only reset the budget, and would reset this one too.
  const args = levers[BUDGET_KEY] === undefined ? base.args : [];
  return { settings: { ...base.settings, ...levers, hooks }, args };
}

/** The run has CLAUDE_TURBO=off, to silence an installed copy. Its own programs must not see that. */
function addProgram(paths: Paths, name: string): void {
  const real = JSON.stringify(join(ownFolder(), name));
  writeAtomically(
    join(paths.runtime, name),
    `delete process.env.CLAUDE_TURBO;\nrequire(${real});\n`,
  );
}
