import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { loadConfig, updateConfig } from '../config/config.ts';
import { BUDGET_KEY, budgetSetting } from '../install/context-budget.ts';
import { newToken } from '../install/endpoint-recovery.ts';
import { hookEntries } from '../install/hook-entries.ts';
import { obstacleToProxy, proxyVariables } from '../install/proxy-plan.ts';
import { loadHeuristics } from '../params/effective.ts';
import { writeEndpoint, type Endpoint } from '../resident/endpoint.ts';
import { startResident, stopResident } from '../resident/lifecycle.ts';
import { ownFolder, PROGRAMS } from '../resident/programs.ts';
import { writeAtomically } from '../storage/files.ts';
import type { Paths } from '../storage/paths.ts';
import type { Baseline } from './baseline.ts';
import type { Invocation } from './invocation.ts';

export interface OneRun {
  invocation: Invocation;
  stop(): Promise<unknown>;
}

/**
 * Turns claude-turbo on for one run of Claude Code, with nothing installed: a resident process on a
 * free port, and the settings that lead to it. It writes the port and the upstream into
 * `paths.home`, so that must not be the folder of an install.
 */
export async function startOneRun(paths: Paths, baseline: Baseline): Promise<OneRun> {
  const endpoint = { port: await freePort(), token: newToken(), upstream: baseline.gateway };
  updateConfig(paths, { port: endpoint.port, upstream_url: baseline.gateway ?? null });
  writeEndpoint(paths, endpoint);

  const { config } = loadConfig(paths);
  const { env, invocation: base } = baseline;
  const variables = obstacleToProxy(paths, env) ? {} : proxyVariables(config, env);
  const budget = budgetSetting(loadHeuristics(paths, config), baseline.settings, env);
  const settings = {
    ...base.settings,
    ...(budget !== undefined && { [BUDGET_KEY]: budget }),
    env: { ...base.settings.env, ...variables },
    hooks: hooksFor(paths, endpoint),
  };

  await startResident(paths, endpoint.port);
  return {
    // The baseline's arguments only reset the budget, and would reset this one too.
    invocation: { settings, args: budget === undefined ? base.args : [] },
    stop: () => stopResident(paths, true),
  };
}

/** The run has CLAUDE_TURBO=off, to silence an installed copy. These hooks must not see it. */
function hooksFor(paths: Paths, endpoint: Endpoint) {
  const runtime = join(paths.home, 'one-run');
  const wake = JSON.stringify(join(ownFolder(), PROGRAMS.wake));
  writeAtomically(
    join(runtime, PROGRAMS.wake),
    `delete process.env.CLAUDE_TURBO;\nrequire(${wake});\n`,
  );
  const entries = Object.entries(hookEntries({ ...paths, runtime }, endpoint));
  return Object.fromEntries(entries.map(([event, handler]) => [event, [{ hooks: [handler] }]]));
}

async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((closed) => server.close(closed));
  return port;
}
