import { installRecordFile } from '../../agents/claude-code/settings/record.ts';
import type { Connector, Install } from '../../agents/connector.ts';
import { hidesLoopback, networkVariables } from '../../platform/network/environment.ts';
import type { Paths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import { loadConfig, type Config } from '../../state/config/config.ts';
import { updateConfig } from '../../state/config/edit.ts';
import { readEndpoint } from '../../state/endpoint.ts';
import { connect, connectedAgents, planConnection } from './agent-connections.ts';
import { bringUp } from './bring-up.ts';
import { allOrNothing, type Rollback } from './rollback.ts';
import { copyRuntime } from './runtime.ts';

/** Connects agents other than Claude Code, whose own settings are not touched. */
export function installAgents(install: Install, connectors: Connector[], changes: Partial<Config>) {
  const { paths, env } = install;
  return allOrNothing(paths, async (rollback) => {
    const old = readEndpoint(paths);
    for (const connector of connectors) {
      planConnection(connector, install, old ?? { port: 1, token: '' });
    }
    rollback.protect(paths.config);
    rollback.protect(paths.lastGoodConfig);
    updateConfig(paths, changes);
    const { config, problems } = loadConfig(paths);
    if (problems.length > 0) throw new UserError(problems.join('\n'));

    const mode = installRecordFile(paths).read()?.mode;
    const claudeUsesPort = mode === 'proxy' || mode === 'hooks-only';
    if (claudeUsesPort && old && old.port !== config.port) {
      throw new UserError(
        `Claude Code uses port ${old.port}. Move it first, with "claude-turbo install --port ${config.port}".`,
      );
    }
    const needsPort = connectors.some(({ through }) => through === 'proxy');
    const wanted = {
      config,
      mode: claudeUsesPort ? 'hooks-only' : 'plugin',
      upgraded: copyRuntime(paths, rollback),
      carried: old?.carried ?? false,
      needsPort,
      network: networkVariables(env),
    } as const;
    const { endpoint, servesPort } = await bringUp(paths, wanted, rollback);
    updateConnections(paths, rollback);
    return {
      agents: connectors.map((connector) => {
        const { id, through } = connector;
        return { id, through, file: connect(connector, install, endpoint, rollback) };
      }),
      home: paths.home,
      port: servesPort ? endpoint.port : null,
      hidden_by_http_proxy: needsPort && hidesLoopback(env, endpoint.port),
    };
  });
}

/** Tells the connected agents of a new port or a new Node. What the user has taken out stays out. */
export function updateConnections(paths: Paths, rollback: Rollback): void {
  const endpoint = readEndpoint(paths);
  if (!endpoint) return;
  for (const { connector, install, isInPlace } of connectedAgents(paths)) {
    if (isInPlace) connect(connector, install, endpoint, rollback);
  }
}
