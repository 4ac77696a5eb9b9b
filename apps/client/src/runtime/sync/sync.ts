import { formatTakenBy, type Report, type RuleChange } from '@claude-turbo/model-params';
import { loadConfig, type Config, type Overrides } from '../../state/config/config.ts';
import { acceptParams, usableParams } from '../../state/params/acceptance.ts';
import { fleetCopyFile, knownReportFormat, readFleetCopy } from '../../state/params/fleet-copy.ts';
import { tuneLocally } from '../../state/params/local-tuning.ts';
import { askDaemon } from '../daemon-control/control.ts';
import { withLock } from '../../platform/files/lock.ts';
import type { Paths } from '../../platform/paths.ts';
import { messageOf } from '../../platform/user-error.ts';
import { telemetryConsent } from './consent.ts';
import { CounterStore } from '../../state/counters/counter-store.ts';
import type { Counters } from '../../state/counters/counters.ts';
import { clientId } from '../../state/counters/identity.ts';
import { buildReport } from './report.ts';
import { syncStateFile } from './schedule.ts';
import { fetchParams, Refusal, sendReport, type Server } from './server-api.ts';

export type SyncResult =
  | {
      sent: true;
      server: string;
      params_version: number;
      params_changed: boolean;
      ignored_params: string[];
    }
  | { sent: false; reason: string; changes: RuleChange[] };

const LOCK_WAIT_MS = 25_000;

/** Pulls params and reports the counters. With no server to talk to, tunes locally instead. */
export function sync(
  paths: Paths,
  env: NodeJS.ProcessEnv,
  overrides?: Overrides,
): Promise<SyncResult> {
  return withLock(paths.sync, () => attemptSync(paths, env, overrides), LOCK_WAIT_MS);
}

async function attemptSync(
  paths: Paths,
  env: NodeJS.ProcessEnv,
  overrides?: Overrides,
): Promise<SyncResult> {
  const loaded = loadConfig(paths, overrides);
  const { server, whyNot } = telemetryConsent(loaded, env);
  const file = syncStateFile(paths);
  const url = server?.url ?? null;
  const last = file.read();
  const { failures = 0, succeeded_at } = last?.url === url ? last : {};
  const attempt = { url, attempted_at: Date.now(), jitter: Math.random() };

  try {
    // Asking makes the daemon save what it has counted.
    const daemon = await askDaemon(paths, 'status');
    const result: SyncResult = server
      ? await exchange(paths, loaded.config, server, daemon?.proxy ?? false)
      : {
          sent: false,
          reason: whyNot,
          changes: tuneLocally(paths, loaded.config, new CounterStore(paths).read()),
        };
    file.write({ ...attempt, failures: 0, succeeded_at: attempt.attempted_at });
    return result;
  } catch (error) {
    file.write({ ...attempt, failures: failures + 1, succeeded_at, error: messageOf(error) });
    throw error;
  }
}

async function exchange(paths: Paths, config: Config, server: Server, proxyRunning: boolean) {
  const held = readFleetCopy(paths, config)?.params.version ?? 0;
  const shownFormat = knownReportFormat(paths, config);
  // Params come first, since they tell which format the server takes. Each half runs if the other fails.
  const [pulled] = await Promise.allSettled([pullParams(paths, config, server)]);
  // A newer format waits for the next sync, or more would be sent than `telemetry show` has printed.
  const format = Math.min(shownFormat, knownReportFormat(paths, config));
  await report(paths, config, server, { proxyRunning, format });
  if (pulled.status === 'rejected') throw pulled.reason;

  const version = pulled.value;
  const ignored_params = readFleetCopy(paths, config)?.ignored ?? [];
  const params = { params_version: version, params_changed: version !== held };
  return { sent: true as const, server: server.url, ...params, ignored_params };
}

interface Sending {
  proxyRunning: boolean;
  format: number;
}

async function report(paths: Paths, config: Config, server: Server, sending: Sending) {
  const store = new CounterStore(paths);
  const send = async (format: number) => {
    const counters = await store.nextSnapshot();
    await sendReport(server, currentReport(paths, config, counters, { ...sending, format }));
    store.noteReported(counters);
  };
  try {
    await send(sending.format);
  } catch (error) {
    const status = error instanceof Refusal && sending.format > 1 && error.status;
    // The params came from a newer replica than the report reached, or did not come at all.
    if (status === 400) return send(1);
    if (status !== 409) throw error;
    await store.leaveSharedId();
    await send(sending.format);
  }
}

async function pullParams(paths: Paths, config: Config, server: Server): Promise<number> {
  const copy = readFleetCopy(paths, config);
  const held = copy?.params.version ?? 0;
  // A copy from an earlier release lacks the format, and a 304 would not bring it.
  const fresh = await fetchParams(server, copy?.report_format ? copy.etag : undefined);
  if (!fresh) return held;

  const file = fleetCopyFile(paths);
  const report_format = formatTakenBy(fresh.document);
  // A server that was restored to an earlier release has its params refused, but still needs reports that it can take.
  if (copy && report_format < (copy.report_format ?? 1))
    file.write({ ...copy, etag: undefined, report_format });
  const key = acceptParams(fresh, { version: held, key: copy?.key });
  const usable = usableParams(fresh.params, copy?.params);
  file.write({ url: server.url, etag: fresh.etag, key, report_format, ...usable });
  return fresh.params.version;
}

/** Exactly what a sync sends. */
export function currentReport(
  paths: Paths,
  config: Config,
  counters: Counters,
  sending: Sending,
): Report {
  const paramsVersion = readFleetCopy(paths, config)?.params.version;
  return buildReport(counters, {
    ...sending,
    paramsVersion,
    clientId: clientId(paths),
    now: Date.now(),
  });
}
