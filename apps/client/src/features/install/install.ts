import { loadConfig, type Config } from '../../state/config/config.ts';
import { updateConfig } from '../../state/config/edit.ts';
import { addSlashCommands, hasSlashCommands, removeSlashCommands } from './slash-commands.ts';
import { SLASH_COMMANDS, slashCommandPath } from './slash-commands.ts';
import { networkVariables } from '../../platform/network/environment.ts';
import { isOwnAddress } from '../../state/upstream-choice.ts';
import { readEndpoint } from '../../state/endpoint.ts';
import { stopDaemon } from '../../runtime/daemon-control/lifecycle.ts';
import type { Paths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import { VERSION } from '../../platform/version.ts';
import { bringUp } from './bring-up.ts';
import {
  BUDGET_KEY,
  wantedLeverSettings,
} from '../../agents/claude-code/settings/lever-settings.ts';
import { usesSandbox } from '../../agents/claude-code/settings/other-settings.ts';
import { variablesToKeep } from '../../agents/claude-code/settings/hand-over.ts';
import { hookEntries } from '../../agents/claude-code/settings/hook-entries.ts';
import { readInstalled, type Installed } from '../../agents/claude-code/settings/installed.ts';
import {
  proxyVariables,
  usersGateway,
  type Env,
} from '../../agents/claude-code/settings/proxy-plan.ts';
import { installRecordFile, type Mode } from '../../agents/claude-code/settings/record.ts';
import { chooseMode } from './mode.ts';
import { PLUGIN_DIRS, withOurPlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import { updateConnections } from './install-agents.ts';
import { allOrNothing, type Rollback } from './rollback.ts';
import { copyRuntime } from './runtime.ts';
import { addService, removeService, serviceFor } from './service.ts';
import { addOurSettings } from '../../agents/claude-code/settings/settings-edits.ts';
import { statusLineValues } from '../../agents/claude-code/settings/status-line-entry.ts';

export interface InstallOptions {
  /** Undefined keeps an earlier choice, or else takes the plugin wherever it can load. */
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

/** Installs, upgrades or changes the install. */
export function install(paths: Paths, options: InstallOptions) {
  return allOrNothing(paths, (rollback) => runSteps(paths, options, rollback));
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
  const asked = {
    mode: options.mode,
    upstream: options.config.upstream_url,
    shell: options.shell,
    env,
  };
  const { mode, whyNoPlugin, whyNoProxy, isChosen } = chooseMode(paths, found, asked);
  rollback.protect(paths.config);
  rollback.protect(paths.lastGoodConfig);
  const { config, carried } = settleConfig(paths, found, { ...options, mode });

  const upgraded = copyRuntime(paths, rollback);
  const daemon =
    mode === 'no-daemon'
      ? undefined
      : await bringUp(
          paths,
          {
            config,
            carried,
            upgraded,
            mode,
            needsPort: options.config.port !== undefined,
            network: networkVariables(env),
          },
          rollback,
        );

  const isPlugin = mode === 'plugin';
  // Hooks that run without the daemon could not tell which conversations the plugin acts on.
  const handsOver =
    isPlugin &&
    found.hasHooks &&
    found.record?.mode !== 'no-daemon' &&
    daemon?.servesHooks === true;
  const kept = handsOver ? variablesToKeep(found) : {};
  const variables = {
    ...kept,
    ...(mode === 'proxy' && proxyVariables(config, env, daemon?.endpoint)),
    ...(isPlugin && { [PLUGIN_DIRS]: withOurPlugin(paths, env[PLUGIN_DIRS]) }),
  };
  // Claude Code may have saved its settings in the meantime.
  const latest = readInstalled(paths);
  const levers = wantedLeverSettings(paths, config, { mode, settings: latest.usersSettings, env });
  const statusLine =
    options.statusLine ?? (!found.statusLineDeclined && (isPlugin || process.platform !== 'win32'));
  const { text, undo } = addOurSettings(latest.usersText, {
    // The plugin sets what the levers call for, and draws the status line by itself.
    hooks:
      isPlugin && !handsOver
        ? {}
        : hookEntries(paths, daemon?.endpoint, usesSandbox(paths, latest.usersSettings)),
    values: [
      ...Object.entries(variables).map(([name, value]) => ({ path: ['env', name], value })),
      ...Object.entries(isPlugin ? {} : levers).map(([key, value]) => ({ path: [key], value })),
      ...(statusLine && !isPlugin ? statusLineValues(paths, latest.usersSettings) : []),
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
    status_line: isPlugin ? statusLine : undefined,
    handing_over: handsOver || undefined,
    undo,
  });
  updateConnections(paths, rollback);
  latest.file.write(text);
  if (!daemon) await stopDaemon(paths);

  return {
    mode,
    settings: paths.settings,
    home: paths.home,
    port: daemon?.servesPort ? daemon.endpoint.port : null,
    upstream: daemon?.upstream ?? null,
    upstream_error: daemon?.upstreamError ?? null,
    no_plugin_because: whyNoPlugin ?? null,
    no_proxy_because:
      mode === 'proxy' || options.mode ? null : (whyNoProxy ?? 'it is used only with --proxy'),
    variables: Object.keys(variables),
    handing_over: handsOver,
    profile: config.profile,
    context_budget: levers[BUDGET_KEY] ?? null,
    status_line: statusLine,
    service: service ?? null,
    slash_commands: slashCommands ? SLASH_COMMANDS : [],
  };
}

/** A shell inside Claude Code inherits our variables, which must not pass for the user's. */
function withoutOurs(shell: Env, { ourEnv, endpoint }: Installed): Env {
  // The list of plugins holds the user's too, and our folder is told from theirs by its path.
  const own = Object.entries(shell).filter(
    ([name, value]) => name === PLUGIN_DIRS || ourEnv[name] !== value,
  );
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

/** The user's own gateway becomes the proxy's upstream, unless they named one. */
function settleConfig(paths: Paths, found: Installed, options: InstallOptions) {
  const before = loadConfig(paths).config;
  const port = options.config.port ?? before.port;
  const last = readEndpoint(paths);
  const wasOurs = last?.carried === true && last.upstream === before.upstream_url;
  const carried = !options.config.upstream_url && (wasOurs || !before.upstream_url);

  const changes = { ...options.config };
  if (carried && (options.mode === 'proxy' || options.mode === 'plugin')) {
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
