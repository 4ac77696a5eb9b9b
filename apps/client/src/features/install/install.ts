import { loadConfig, type Config } from '../../state/config/config.ts';
import { updateConfig } from '../../state/config/edit.ts';
import { addSlashCommands, hasSlashCommands, removeSlashCommands } from './slash-commands.ts';
import { SLASH_COMMANDS, slashCommandPath } from './slash-commands.ts';
import { networkVariables } from '../../platform/network/environment.ts';
import { loadHeuristics } from '../../state/params/effective.ts';
import { isOwnAddress } from '../../state/upstream-choice.ts';
import { readEndpoint } from '../../state/endpoint.ts';
import { stopDaemon } from '../../runtime/daemon-control/lifecycle.ts';
import { withLock } from '../../platform/files/lock.ts';
import type { Paths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import { VERSION } from '../../platform/version.ts';
import { bringUp } from './bring-up.ts';
import { BUDGET_KEY, budgetSetting } from '../../agents/claude-code/settings/context-budget.ts';
import { hookEntries } from '../../agents/claude-code/settings/hook-entries.ts';
import { readInstalled, type Installed } from '../../agents/claude-code/settings/installed.ts';
import {
  obstacleToProxy,
  proxyVariables,
  usersGateway,
  type Env,
} from '../../agents/claude-code/settings/proxy-plan.ts';
import { installRecordFile, type Mode } from '../../agents/claude-code/settings/record.ts';
import { Rollback } from './rollback.ts';
import { copyRuntime } from './runtime.ts';
import { addService, removeService, serviceFor } from './service.ts';
import { addOurSettings } from '../../agents/claude-code/settings/settings-edits.ts';
import { statusLineValues } from '../../agents/claude-code/settings/status-line-entry.ts';

export interface InstallOptions {
  /** Undefined keeps an earlier choice, or else takes the proxy wherever that is right. */
  mode?: Mode;
  config: Partial<Config>;
  /** Undefined adds the status line, unless the user has done without it so far. */
  statusLine?: boolean;
  /** Undefined keeps the slash commands if they are there. */
  slashCommands?: boolean;
  /** Undefined keeps a service that is there. */
  service?: boolean;
  shell: Env;
}

export const INSTALL_WAIT_MS = 30_000;

/** Installs, upgrades or changes the install. If any step fails, all of them are undone. */
export function install(paths: Paths, options: InstallOptions) {
  const attempt = async () => {
    const rollback = new Rollback();
    try {
      return await runSteps(paths, options, rollback);
    } catch (error) {
      await rollback.run();
      throw error;
    }
  };
  return withLock(paths.install, attempt, INSTALL_WAIT_MS);
}

async function runSteps(paths: Paths, options: InstallOptions, rollback: Rollback) {
  const found = readInstalled(paths);
  if (found.path !== paths.settings) {
    throw new UserError(
      `${paths.home} already serves ${found.path}. Uninstall that first, or give this one its own CLAUDE_TURBO_HOME and --port.`,
    );
  }
  // Settings that cannot be edited stop the install before anything has been touched.
  addOurSettings(found.usersText, { hooks: hookEntries(paths, undefined), values: [] });

  const env = { ...withoutOurs(options.shell, found), ...found.usersEnv };
  const { mode, whyNoProxy, isChosen } = chooseMode(paths, found, env, options.mode);
  rollback.protect(paths.config);
  rollback.protect(paths.lastGoodConfig);
  const { config, carried } = settleConfig(paths, found, { ...options, mode });

  const upgraded = copyRuntime(paths, rollback);
  const daemon =
    mode === 'no-daemon'
      ? undefined
      : await bringUp(
          paths,
          { config, carried, upgraded, mode, network: networkVariables(env) },
          rollback,
        );

  const variables = mode === 'proxy' ? proxyVariables(config, env, daemon?.endpoint) : {};
  // Claude Code may have saved its settings in the meantime.
  const latest = readInstalled(paths);
  const budget = budgetSetting(loadHeuristics(paths, config), latest.usersSettings, env);
  const statusLine =
    options.statusLine ?? (!found.statusLineDeclined && process.platform !== 'win32');
  const { text, undo } = addOurSettings(latest.usersText, {
    hooks: hookEntries(paths, daemon?.endpoint),
    values: [
      ...Object.entries(variables).map(([name, value]) => ({ path: ['env', name], value })),
      ...(budget ? [{ path: [BUDGET_KEY], value: budget }] : []),
      ...(statusLine ? statusLineValues(paths, latest.usersSettings) : []),
    ],
  });
  const slashCommands = options.slashCommands ?? hasSlashCommands(paths);
  for (const name of SLASH_COMMANDS) rollback.protect(slashCommandPath(paths, name));
  (slashCommands ? addSlashCommands : removeSlashCommands)(paths);
  const service = settleService(paths, found.record?.service, { ...options, mode }, rollback);
  rollback.protect(paths.install);
  installRecordFile(paths).write({
    mode,
    version: VERSION,
    node: process.execPath,
    settings_path: paths.settings,
    mode_chosen: isChosen,
    service,
    undo,
  });
  latest.file.write(text);
  if (!daemon) await stopDaemon(paths);

  return {
    mode,
    settings: paths.settings,
    home: paths.home,
    port: daemon?.endpoint.port ?? null,
    upstream: daemon?.upstream ?? null,
    upstream_error: daemon?.upstreamError ?? null,
    no_proxy_because: whyNoProxy ?? null,
    variables: Object.keys(variables),
    profile: config.profile,
    context_budget: budget ?? null,
    status_line: statusLine,
    service: service ?? null,
    slash_commands: slashCommands ? SLASH_COMMANDS : [],
  };
}

/** A shell inside Claude Code inherits our variables, which must not pass for the user's. */
function withoutOurs(shell: Env, { ourEnv, endpoint }: Installed): Env {
  const own = Object.entries(shell).filter(([name, value]) => ourEnv[name] !== value);
  const inherited = shell.NO_PROXY !== undefined && shell.NO_PROXY === ourEnv.NO_PROXY;
  const exceptions = shell.NO_PROXY?.split(',').filter(
    (entry) => entry !== `127.0.0.1:${endpoint?.port}`,
  );
  return { ...Object.fromEntries(own), ...(inherited && { NO_PROXY: exceptions?.join(',') }) };
}

function settleService(
  paths: Paths,
  present: string | undefined,
  options: InstallOptions,
  rollback: Rollback,
) {
  const wanted = options.mode !== 'no-daemon' && (options.service ?? present !== undefined);
  const service = wanted ? serviceFor(paths, options.shell) : undefined;
  if (service && !present) rollback.add(() => removeService(service.path));
  if (present) removeService(present);
  if (service) addService(service);
  return service?.path;
}

function chooseMode(paths: Paths, found: Installed, env: Env, asked: Mode | undefined) {
  const { record, baseUrlRemoved } = found;
  const earlier = record?.mode_chosen ? record.mode : undefined;
  const chosen = asked ?? (baseUrlRemoved ? 'hooks-only' : earlier);
  if (chosen) {
    const isKept = !asked && chosen !== 'proxy';
    const why = 'you chose to do without it ("claude-turbo install --proxy" turns it on)';
    return { mode: chosen, whyNoProxy: isKept ? why : undefined, isChosen: true };
  }
  const whyNoProxy = obstacleToProxy(paths, env);
  const mode: Mode = whyNoProxy ? 'hooks-only' : 'proxy';
  return { mode, whyNoProxy, isChosen: false };
}

/** Our base URL hides the user's own gateway, so that becomes the upstream unless they named one. */
function settleConfig(paths: Paths, found: Installed, options: InstallOptions) {
  const before = loadConfig(paths).config;
  const port = options.config.port ?? before.port;
  const last = readEndpoint(paths);
  const wasOurs = last?.carried === true && last.upstream === before.upstream_url;
  const carried = !options.config.upstream_url && (wasOurs || !before.upstream_url);

  const changes = { ...options.config };
  if (carried && options.mode === 'proxy') {
    const gateway = usersGateway(found.usersEnv, options.shell, [
      port,
      found.endpoint?.port ?? port,
    ]);
    // While our base URL is in place, a shell that shows no gateway is no sign that it has gone.
    const isGone = wasOurs && !found.hasBaseUrl;
    const isLost = found.hasBaseUrl && before.upstream_url === undefined;
    const otherwise = isLost ? (last ?? found.endpoint)?.upstream : undefined;
    changes.upstream_url = gateway ?? (isGone ? null : otherwise);
  }
  updateConfig(paths, changes);
  const { config, problems } = loadConfig(paths);
  if (problems.length > 0) throw new UserError(problems.join('\n'));
  if (config.upstream_url && isOwnAddress(config.upstream_url, port)) {
    throw new UserError(`The upstream ${config.upstream_url} is the proxy's own address.`);
  }
  return { config, carried };
}
