import type { Config } from '../../state/config/config.ts';
import { askDaemon, callDaemon } from '../../runtime/daemon-control/control.ts';
import { newToken, readEndpoint, writeEndpoint } from '../../state/endpoint.ts';
import { restartDaemon, startDaemon, stopDaemon } from '../../runtime/daemon-control/lifecycle.ts';
import type { Paths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import { endpointInSettings } from '../../agents/claude-code/settings/endpoint-recovery.ts';
import type { Mode } from '../../agents/claude-code/settings/record.ts';
import type { Rollback } from './rollback.ts';

interface Wanted {
  config: Config;
  mode: Mode;
  upgraded: boolean;
  carried: boolean;
  /** Set where the plugin alone would have done without the port. */
  needsPort: boolean;
  network: Record<string, string>;
}

/** Gets a daemon of this version answering on the configured port, and checks it. */
export async function bringUp(paths: Paths, wanted: Wanted, rollback: Rollback) {
  const { port, upstream_url: upstream } = wanted.config;
  const old = readEndpoint(paths) ?? endpointInSettings(paths);
  const endpoint = {
    port,
    token: old?.token ?? newToken(),
    upstream: upstream ?? undefined,
    openai_upstream: old?.openai_upstream,
    carried: wanted.carried,
    socket_only: wanted.mode === 'plugin',
  };
  const running = await askDaemon(paths, 'status');
  if (running && running.port !== port) {
    await stopDaemon(paths);
    rollback.add(() => startDaemon(paths, running.port));
  }

  // This comes first, since a daemon from before there was a socket is reached only on its port.
  if (running?.port === port && wanted.upgraded) await restartDaemon(paths);
  const hadPort = running && running.serves_port !== false;
  if (running?.port === port && !hadPort && !endpoint.socket_only) await startDaemon(paths, port);
  rollback.protect(paths.endpoint);
  writeEndpoint(paths, endpoint);
  if (running?.port !== port) rollback.add(() => stopDaemon(paths, true));
  const status = await startDaemon(paths, port, !endpoint.socket_only || wanted.needsPort);
  const started = {
    endpoint,
    servesPort: status.serves_port !== false,
    servesHooks: Boolean(status.open_without_plugin),
  };

  if (!(await hooksAnswer(paths))) {
    throw new UserError(`The hook endpoint does not answer. ${paths.log} may say why.`);
  }
  if (wanted.mode !== 'proxy') return { ...started, upstream: undefined, upstreamError: undefined };
  const probed = await askDaemon(paths, 'probe', { network: wanted.network });
  if (!probed) throw new UserError(`The proxy does not answer. ${paths.log} may say why.`);
  return { ...started, upstream: probed.upstream, upstreamError: probed.upstream_error };
}

/** Sends the hook endpoint an event that changes nothing. */
export async function hooksAnswer(paths: Paths): Promise<boolean> {
  const event = { hook_event_name: 'PostToolBatch', session_id: 'self-check', tool_calls: [] };
  return (await callDaemon(paths, 'hook', event))?.endsWith('\r\n\r\n{}') ?? false;
}
