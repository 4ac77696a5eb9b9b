import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig } from '../../state/config/config.ts';
import { BUDGET_KEY, budgetSetting } from '../../agents/claude-code/settings/context-budget.ts';
import { newToken } from '../../agents/claude-code/settings/endpoint-recovery.ts';
import { hookEntries } from '../../agents/claude-code/settings/hook-entries.ts';
import { obstacleToProxy, proxyVariables } from '../../agents/claude-code/settings/proxy-plan.ts';
import { freePort } from '../../platform/network/ports.ts';
import { loadHeuristics } from '../../state/params/effective.ts';
import { writeEndpoint, type Endpoint } from '../../state/endpoint.ts';
import { endDaemon, startDaemon } from '../../runtime/daemon-control/lifecycle.ts';
import { ownFolder, PROGRAMS } from '../../platform/programs.ts';
import { makePrivateFolder, writeAtomically } from '../../platform/files/files.ts';
import { pathsOfRun, RUN_PREFIX, type Paths } from '../../platform/paths.ts';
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
 * Turns claude-turbo on for one run of Claude Code, with nothing installed: a daemon on a
 * free port, and the settings that lead to it. `paths` are those of a run.
 */
export async function startOneRun(paths: Paths, baseline: Baseline): Promise<OneRun> {
  const endpoint = { port: await freePort(), token: newToken(), upstream: baseline.gateway };
  writeEndpoint(paths, endpoint);

  const config = {
    ...loadConfig(paths).config,
    port: endpoint.port,
    upstream_url: baseline.gateway,
  };
  const { env, invocation: base } = baseline;
  const variables = obstacleToProxy(paths, env) ? {} : proxyVariables(config, env);
  const budget = budgetSetting(loadHeuristics(paths, config), baseline.settings, env);
  const settings = {
    ...base.settings,
    ...(budget !== undefined && { [BUDGET_KEY]: budget }),
    env: { ...base.settings.env, ...variables },
    hooks: hooksFor(paths, endpoint),
  };

  await startDaemon(paths, endpoint.port);
  return {
    // The baseline's arguments only reset the budget, and would reset this one too.
    invocation: { settings, args: budget === undefined ? base.args : [] },
    stop: () => endDaemon(paths),
  };
}

/** The run has CLAUDE_TURBO=off, to silence an installed copy. These hooks must not see it. */
function hooksFor(paths: Paths, endpoint: Endpoint) {
  const wake = JSON.stringify(join(ownFolder(), PROGRAMS.wake));
  writeAtomically(
    join(paths.runtime, PROGRAMS.wake),
    `delete process.env.CLAUDE_TURBO;\nrequire(${wake});\n`,
  );
  const entries = Object.entries(hookEntries(paths, endpoint));
  return Object.fromEntries(entries.map(([event, handler]) => [event, [{ hooks: [handler] }]]));
}
