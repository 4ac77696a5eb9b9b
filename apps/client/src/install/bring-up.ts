import type { Config } from '../config/config.ts';
import { askResident, callResident } from '../resident-control/control.ts';
import { readEndpoint, writeEndpoint } from '../resident-control/endpoint.ts';
import { restartResident, startResident, stopResident } from '../resident-control/lifecycle.ts';
import type { Paths } from '../storage/paths.ts';
import { UserError } from '../user-error.ts';
import { endpointInSettings, newToken } from '../claude-settings/endpoint-recovery.ts';
import type { Mode } from '../claude-settings/record.ts';
import type { Rollback } from './rollback.ts';

interface Wanted {
  config: Config;
  mode: Mode;
  upgraded: boolean;
  carried: boolean;
  network: Record<string, string>;
}

/** Gets a resident process of this version answering on the configured port, and checks it. */
export async function bringUp(paths: Paths, wanted: Wanted, rollback: Rollback) {
  const { port, upstream_url: upstream } = wanted.config;
  const old = readEndpoint(paths) ?? endpointInSettings(paths);
  const endpoint = {
    port,
    token: old?.token ?? newToken(),
    upstream: upstream ?? undefined,
    carried: wanted.carried,
  };
  const running = await askResident(paths, 'status');
  if (running && running.port !== port) {
    await stopResident(paths);
    rollback.add(() => startResident(paths, running.port));
  }

  rollback.protect(paths.endpoint);
  writeEndpoint(paths, endpoint);
  if (running?.port !== port) rollback.add(() => stopResident(paths, true));
  else if (wanted.upgraded) await restartResident(paths);
  await startResident(paths, port);

  if (!(await hooksAnswer(paths))) {
    throw new UserError(`The hook endpoint does not answer. ${paths.log} may say why.`);
  }
  if (wanted.mode !== 'proxy') return { endpoint };
  const probed = await askResident(paths, 'probe', { network: wanted.network });
  if (!probed) throw new UserError(`The proxy does not answer. ${paths.log} may say why.`);
  return { endpoint, upstream: probed.upstream, upstreamError: probed.upstream_error };
}

/** Sends the hook endpoint an event that changes nothing. */
export async function hooksAnswer(paths: Paths): Promise<boolean> {
  const event = { hook_event_name: 'PostToolBatch', session_id: 'self-check', tool_calls: [] };
  return (await callResident(paths, 'hook', event))?.endsWith('\r\n\r\n{}') ?? false;
}
