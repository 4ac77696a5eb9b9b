import { formatTakenBy, type Report, type RuleChange } from '@claude-turbo/model-params';
import { loadConfig, type Config, type Overrides } from '../../state/config/config.ts';
import { acceptParams } from '../../state/params/acceptance.ts';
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
import { fetchParams, sendReport, type Server } from './server-api.ts';

export type SyncResult =
  | { sent: true; server: string; params_version: number; params_changed: boolean }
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
  const counters = await new CounterStore(paths).nextSnapshot();
  // A newer format waits for the next sync, or more would be sent than `telemetry show` has printed.
  const format = Math.min(shownFormat, knownReportFormat(paths, config));
  await sendReport(server, currentReport(paths, counters, { proxyRunning, format }));
  if (pulled.status === 'rejected') throw pulled.reason;

  const version = pulled.value;
  const params = { params_version: version, params_changed: version !== held };
  return { sent: true as const, server: server.url, ...params };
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
  file.write({ url: server.url, etag: fresh.etag, key, report_format, params: fresh.params });
  return fresh.params.version;
}

/** Exactly what a sync sends. */
export function currentReport(
  paths: Paths,
  counters: Counters,
  options: { proxyRunning: boolean; format: number },
): Report {
  return buildReport(counters, { ...options, clientId: clientId(paths), now: Date.now() });
}
