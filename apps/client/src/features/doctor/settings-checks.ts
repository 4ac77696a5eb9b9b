import { FALLBACKS } from '../../state/config/config.ts';
import { findOurHandlers, HOOK_EVENTS } from '../../agents/claude-code/settings/hook-entries.ts';
import { readInstalled, type Installed } from '../../agents/claude-code/settings/installed.ts';
import {
  managedSettingsFiles,
  projectSettingsFiles,
  readOrNothing,
  usesSandbox,
} from '../../agents/claude-code/settings/other-settings.ts';
import { BASE_URL, envIn, obstacleToProxy } from '../../agents/claude-code/settings/proxy-plan.ts';
import { hidesLoopback } from '../../platform/network/environment.ts';
import { chooseUpstream, isOwnAddress } from '../../state/upstream-choice.ts';
import { nameOf } from '../../wire/upstream.ts';
import { readEndpoint } from '../../state/endpoint.ts';
import { messageOf } from '../../platform/user-error.ts';
import {
  hasMarketplacePlugin,
  PLUGIN_DIRS,
} from '../../agents/claude-code/settings/plugin-entry.ts';
import { FINISH_THE_MOVE } from '../../agents/claude-code/settings/hand-over.ts';
import { error, REINSTALL, warning, type Finding, type Setting } from './finding.ts';
import { checkLevers } from './lever-checks.ts';

/** What is wrong with our config and Claude Code's settings. It only reads files. */
export function* checkSettings(setting: Setting): Generator<Finding, void, void> {
  const { problems, fallback = 'defaults' } = setting.loaded;
  for (const problem of problems) {
    yield error('config', problem, `${FALLBACKS[fallback]} No telemetry is sent.`);
  }
  let installed: Installed;
  try {
    installed = readInstalled(setting.paths);
  } catch (fault) {
    return yield error('settings', messageOf(fault), 'Claude Code cannot use the file either.');
  }
  const { record, hasHooks, hasPlugin, hasBaseUrl } = installed;
  const hasInstall = record !== undefined || hasHooks || hasPlugin || hasBaseUrl;
  if (!hasInstall && !hasMarketplacePlugin(setting.paths)) {
    return yield error('not-installed', 'claude-turbo is not installed.', REINSTALL);
  }
  if (hasInstall) yield* checkRecord(setting, installed);
  if (record ? record.mode !== 'plugin' : hasHooks || hasBaseUrl)
    yield* checkHooks(setting, installed);
  else if (hasInstall) yield* checkPlugin(installed);
  yield* checkBaseUrl(setting, installed);
  yield* checkOtherSettings(setting, installed);
  yield* checkLevers(setting, installed);
}

function* checkRecord({ paths }: Setting, installed: Installed): Generator<Finding, void, void> {
  if (!installed.record)
    yield error('record', `${paths.install} is missing or damaged.`, REINSTALL);
  if (installed.path !== paths.settings) {
    const problem = `The install is in ${installed.path}, but this shell's Claude Code reads ${paths.settings}.`;
    yield warning('config-dir', problem, 'Set CLAUDE_CONFIG_DIR as it was at the install.');
  }
}

function* checkPlugin({ record, hasPlugin, hasHooks }: Installed): Generator<Finding, void, void> {
  if (!hasPlugin)
    yield error('plugin', `Our plugin is missing from ${PLUGIN_DIRS} in the settings.`, REINSTALL);
  if (record?.handing_over) {
    const problem = 'Parts of the earlier install stayed in the settings, for open conversations.';
    yield warning('handing-over', problem, `${FINISH_THE_MOVE} when they have ended.`);
  } else if (hasHooks)
    yield error(
      'hooks-twice',
      'Our hooks are in the settings, so the plugin stands down.',
      REINSTALL,
    );
}

function* checkHooks(
  { paths, loaded }: Setting,
  installed: Installed,
): Generator<Finding, void, void> {
  const { record, endpoint } = installed;
  const events = findOurHandlers(installed.file.value).map(({ event }) => event);
  const missing = HOOK_EVENTS.filter((event) => !events.includes(event));
  if (missing.length > 0)
    yield error('hooks', `Hooks are missing for ${missing.join(', ')}.`, REINSTALL);
  if (new Set(events).size < events.length) {
    yield error('hooks-twice', 'Some of our hooks are in the settings twice.', REINSTALL);
  }
  if (record?.mode === 'no-daemon' || !endpoint) return;

  const served = readEndpoint(paths) ?? endpoint;
  if (served.port !== endpoint.port || served.token !== endpoint.token) {
    yield error('endpoint', "The hooks' port or token is not the daemon's.", REINSTALL);
  } else if (endpoint.port !== loaded.config.port) {
    const problem = `The install uses port ${endpoint.port}, but config.json says ${loaded.config.port}.`;
    yield warning('port', problem, REINSTALL);
  }
}

function* checkBaseUrl(
  { paths, loaded, shell }: Setting,
  installed: Installed,
): Generator<Finding, void, void> {
  const port = installed.endpoint?.port ?? loaded.config.port;
  if (!installed.hasBaseUrl) {
    if (installed.record?.mode !== 'proxy') return;
    const problem = `${BASE_URL} no longer points at the proxy, so only the hooks are at work.`;
    return yield warning(
      'base-url',
      problem,
      'To use it again, run "claude-turbo install --proxy".',
    );
  }

  const upstream = chooseUpstream(paths, loaded, installed.endpoint);
  if (isOwnAddress(upstream.href, port)) {
    yield error('loop', "upstream_url is the proxy's own address.", 'Remove it from config.json.');
  }
  if (hidesLoopback({ ...shell, ...envIn(installed.file.value) }, port)) {
    const problem = 'Claude Code would send its requests for the proxy to your HTTP proxy.';
    yield error('no-proxy', problem, `Add 127.0.0.1 to NO_PROXY. Or: ${REINSTALL}`);
  }
  const exported = shell[BASE_URL];
  const gateway = exported && URL.canParse(exported) ? new URL(exported) : undefined;
  if (gateway && !isOwnAddress(gateway.href, port) && nameOf(gateway) !== nameOf(upstream)) {
    const problem = `This shell exports ${BASE_URL}=${nameOf(gateway)}, but requests go to ${nameOf(upstream)}.`;
    yield warning(
      'gateway',
      problem,
      `To use it, run: claude-turbo install --upstream "$${BASE_URL}"`,
    );
  }
  const obstacle = obstacleToProxy(paths, { ...shell, ...installed.usersEnv });
  if (obstacle) {
    const fix = 'Run "claude-turbo install --plugin".';
    yield warning('provider', `The base URL is set, although ${obstacle}.`, fix);
  }
}

function* checkOtherSettings(
  { paths, cwd }: Setting,
  installed: Installed,
): Generator<Finding, void, void> {
  const project = projectSettingsFiles(cwd);
  const hasHttpHooks = findOurHandlers(installed.file.value).some(({ handler }) => handler.url);
  if (hasHttpHooks && usesSandbox(paths, installed.usersSettings)) {
    yield error(
      'sandbox',
      "Claude Code's sandbox is on here, and it stops our HTTP hooks.",
      'Run "claude-turbo install" in this folder.',
    );
  }
  for (const path of new Set([installed.path, ...project, ...managedSettingsFiles(paths.claude)])) {
    const settings = readOrNothing(path);
    for (const key of ['disableAllHooks', 'allowManagedHooksOnly']) {
      if (settings[key] !== true) continue;
      const why = installed.hasBaseUrl ? ': without hooks nothing starts the proxy' : '';
      const fix = `Remove it, or run "claude-turbo uninstall"${why}.`;
      yield error('hooks-disabled', `${key} in ${path} keeps our hooks from running.`, fix);
    }
    const allowed = settings.allowedHttpHookUrls;
    const blocksUs =
      Array.isArray(allowed) && !allowed.some((url) => /127\.0\.0\.1|^\*$/.test(String(url)));
    if (blocksUs && hasHttpHooks) {
      const fix = 'Add "http://127.0.0.1:*" to it, or run "claude-turbo install --no-daemon".';
      yield error('hooks-blocked', `allowedHttpHookUrls in ${path} leaves out our hooks.`, fix);
    }
    if (path !== installed.path && installed.hasBaseUrl && envIn(settings)[BASE_URL]) {
      const problem = `${path} sets its own ${BASE_URL}, so the proxy is not used here.`;
      yield warning('base-url-overridden', problem, 'Remove it there if you want the proxy.');
    }
  }
}
