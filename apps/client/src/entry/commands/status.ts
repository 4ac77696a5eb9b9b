import { apiUsage, noUsage } from '@claude-turbo/billing';
import { RULE_IDS } from '@claude-turbo/model-params';
import type { Command } from 'commander';
import { loadConfig } from '../../state/config/config.ts';
import { checkSettings } from '../../features/doctor/settings-checks.ts';
import { connectedAgents } from '../../features/install/agent-connections.ts';
import { hasMarketplacePlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import { installRecordFile } from '../../agents/claude-code/settings/record.ts';
import { resolveParams } from '../../state/params/effective.ts';
import { describeIgnored, readFleetCopy } from '../../state/params/fleet-copy.ts';
import { askDaemon } from '../../runtime/daemon-control/control.ts';
import { locatePaths, type Paths } from '../../platform/paths.ts';
import { telemetryConsent } from '../../runtime/sync/consent.ts';
import { CounterStore } from '../../state/counters/counter-store.ts';
import { lifetimeTotal } from '../../state/counters/restart.ts';
import { summarize } from '../../runtime/sync/report.ts';
import { nextSyncAt, syncStateFile } from '../../runtime/sync/schedule.ts';
import { VERSION } from '../../platform/version.ts';
import {
  JSON_FLAG,
  report,
  VERBOSE_FLAG,
  type JsonOption,
} from '../../platform/terminal/output.ts';
import { OVERRIDDEN_NOTE, ruleRows } from '../../features/explain/rule-rows.ts';
import { quiet } from '../../platform/terminal/colour.ts';
import { localTime, whole } from '../../platform/terminal/formats.ts';
import { table } from '../../platform/terminal/table.ts';

export function register(program: Command): void {
  program
    .command('status')
    .description('show what is installed and running')
    .option(...VERBOSE_FLAG)
    .option(...JSON_FLAG)
    .action(async (flags: JsonOption & { verbose?: boolean }) => {
      const status = await gatherStatus(locatePaths(process.env));
      report(flags, status, describe(status, flags.verbose));
    });
}

const timeOf = (time: number | undefined) => (time ? new Date(time).toISOString() : null);

async function gatherStatus(paths: Paths) {
  const loaded = loadConfig(paths);
  const record = installRecordFile(paths).read();
  const mode = record?.mode ?? (hasMarketplacePlugin(paths) ? 'plugin' : null);
  const daemon = await askDaemon(paths, 'status');
  const { server, whyNot } = telemetryConsent(loaded, process.env);
  const lastSync = syncStateFile(paths).read();
  const sync = server && lastSync?.url === server.url ? lastSync : undefined;
  const fleetCopy = readFleetCopy(paths, loaded.config);
  const total = lifetimeTotal(new CounterStore(paths).read());
  const sums = summarize(total);

  return {
    version: VERSION,
    installed: mode !== null,
    mode,
    agents: connectedAgents(paths).map(({ connector, file, isInPlace }) => {
      return { id: connector.id, through: connector.through, file, in_place: isInPlace };
    }),
    profile: loaded.config.profile,
    config_fallback: loaded.fallback ?? null,
    running: daemon !== undefined,
    pid: daemon?.pid ?? null,
    port: daemon && daemon.serves_port !== false ? daemon.port : null,
    upstream: daemon?.upstream ?? null,
    stopping: daemon?.stopping ?? false,
    open_conversations: daemon?.open_conversations ?? 0,
    telemetry: {
      enabled: server !== undefined,
      url: server?.url ?? null,
      reason: whyNot ?? null,
      last_sync_at: timeOf(sync?.succeeded_at),
      next_sync_at: timeOf(sync && nextSyncAt(sync, loaded.config)),
      last_error: sync?.error ?? null,
      pinned_key: fleetCopy?.key ?? null,
      ignored_params: fleetCopy?.ignored ?? [],
    },
    params_version: resolveParams(paths, loaded.config).version,
    invocations: total.invocations,
    failures: total.failures,
    net_tokens_saved: sums.tokens_saved - sums.tokens_returned,
    api: {
      requests: total.api?.requests ?? 0,
      usage: apiUsage(total.api?.usage ?? noUsage()),
      cache_misses_after_edits: total.api?.misses ?? 0,
      cache_miss_tokens: total.api?.missed_tokens ?? 0,
      cache_miss_usd: total.api?.missed_usd ?? 0,
    },
    rules: RULE_IDS.map((id) => ({
      id,
      fires: sums.heuristic_totals[id] ?? 0,
      overrides: sums.heuristic_overrides[id] ?? 0,
    })),
    log: paths.log,
    problems: [...checkSettings({ paths, loaded, shell: process.env, cwd: process.cwd() })]
      .filter(({ id }) => id !== 'not-installed')
      .map(({ problem, fix }) => `${problem} ${fix}`),
  };
}

function describe(
  status: Awaited<ReturnType<typeof gatherStatus>>,
  verbose?: boolean,
): (string | false)[] {
  const { telemetry, api } = status;
  const idle = status.mode === 'no-daemon' ? 'not used' : 'not running';
  const stopping = status.stopping ? ', stopping when its conversations end' : '';
  const address = status.port === null ? 'its socket only' : `127.0.0.1:${status.port}`;
  const [header, ...fired] = ruleRows(status.rules, verbose);
  return [
    `claude-turbo ${status.version}`,
    `Install:    ${status.installed ? `${status.mode}, profile ${status.profile}` : 'not in Claude Code. Run "claude-turbo install".'}`,
    status.agents.length > 0 &&
      `Agents:     ${status.agents.map(({ id, in_place }) => (in_place ? id : `${id} (taken out)`)).join(', ')}`,
    `Daemon:     ${status.running ? `${address}, process ${status.pid}${stopping}` : idle}`,
    status.mode === 'proxy' &&
      `Proxy:      ${api.requests} requests, to ${status.upstream ?? 'the upstream'}`,
    `Telemetry:  ${telemetry.enabled ? `${telemetry.url}, last sync ${telemetry.last_sync_at ? localTime(telemetry.last_sync_at) : 'never'}` : `off (${telemetry.reason})`}`,
    telemetry.last_error !== null &&
      `            ${telemetry.last_error} Next try: ${localTime(telemetry.next_sync_at ?? Date.now())}`,
    `Params:     ${status.params_version > 0 ? `version ${status.params_version}` : 'built in'}${telemetry.pinned_key ? `, signed by ${telemetry.pinned_key}` : ''}`,
    telemetry.ignored_params.length > 0 &&
      `            ${describeIgnored(telemetry.ignored_params)}`,
    `Tool calls: ${whole(status.invocations)}, with about ${whole(status.net_tokens_saved)} tokens kept out of context, net`,
    api.cache_misses_after_edits > 0 &&
      `Cost:       ${api.cache_misses_after_edits} cache misses followed an edit of ours: ${api.cache_miss_tokens} tokens, $${api.cache_miss_usd.toFixed(2)}`,
    status.failures > 0 && `Failures:   ${status.failures}, each let through. See ${status.log}`,
    fired.length > 0 && `\n${table(header, fired)}\n${quiet(OVERRIDDEN_NOTE)}`,
    ...status.problems.map((problem) => `Problem: ${problem}`),
  ];
}
