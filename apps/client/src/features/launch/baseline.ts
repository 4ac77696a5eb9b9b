import { projectSettingsFiles } from '../../agents/claude-code/settings/other-settings.ts';
import { loadConfig } from '../../state/config/config.ts';
import { TTL_SETTING } from '../../agents/claude-code/login.ts';
import {
  BUDGET_KEY,
  installedLeverSettings,
} from '../../agents/claude-code/settings/lever-settings.ts';
import { readInstalled, type Installed } from '../../agents/claude-code/settings/installed.ts';
import {
  BASE_URL,
  envIn,
  usersGateway,
  type Env,
} from '../../agents/claude-code/settings/proxy-plan.ts';
import { ANTHROPIC_API } from '../../state/upstream-choice.ts';
import { readEndpoint } from '../../state/endpoint.ts';
import type { Paths } from '../../platform/paths.ts';
import { readJsonFile } from '../../platform/files/json-file.ts';
import type { Invocation } from './invocation.ts';

type Settings = Record<string, unknown>;

/** How Claude Code would run in a folder if claude-turbo were not installed. */
export interface Baseline {
  /** The user's and the project's settings. A key of the project's replaces the user's whole. */
  settings: Settings;
  /** The shell's variables, overridden by those of the settings. */
  env: Env;
  /** Where API requests go, unless that is Anthropic. */
  gateway: string | undefined;
  /** Turns an installed claude-turbo off for one run. */
  invocation: Invocation;
}

/** `given` is the user's own `--settings`, which wins over the files. */
export function readBaseline(
  paths: Paths,
  shell: Env,
  cwd: string,
  given: Settings = {},
): Baseline {
  const installed = readInstalled(paths);
  const project = projectSettingsFiles(cwd)
    .filter((path) => path !== installed.path)
    .map((path) => readJsonFile(path).value)
    .concat(given);
  const projectEnv = merged(project.map(envIn));
  const settings = merged([installed.usersSettings, ...project]);
  const gateway = projectEnv[BASE_URL] || gatewayBehind(paths, installed, shell);

  // Our entry in NO_PROXY only exempts our own port, and the rest of that list is the user's.
  const ours = Object.keys(installed.ourEnv).filter((name) => name !== 'NO_PROXY');
  // A shell inside Claude Code inherits our variables, which must not pass for the user's.
  const inherited = ours.filter((name) => shell[name] === installed.ourEnv[name]);
  const ownShell = Object.entries(shell).filter(([name]) => !inherited.includes(name));
  const env: Env = { ...Object.fromEntries(ownShell), ...installed.usersEnv, ...projectEnv };

  // `--settings` cannot remove a variable or a key. It can only give it another value.
  const restored = Object.fromEntries(ours.map((name) => [name, env[name] ?? '']));
  if (installed.hasBaseUrl || env[BASE_URL]) restored[BASE_URL] = gateway ?? ANTHROPIC_API;
  const ourLevers = installedLeverSettings(installed);
  const hasOurBudget = ourLevers[BUDGET_KEY] !== undefined;
  const resetsBudget = hasOurBudget && settings[BUDGET_KEY] === undefined;
  const invocation = {
    settings: {
      env: { ...restored, CLAUDE_TURBO: 'off' },
      ...(hasOurBudget && { [BUDGET_KEY]: settings[BUDGET_KEY] }),
      // We lengthen the cache only for a login whose own lifetime is the short one.
      ...(ourLevers[TTL_SETTING] && { [TTL_SETTING]: settings[TTL_SETTING] ?? '5m' }),
    },
    args: resetsBudget ? ['--autocompact', 'auto'] : [],
  };
  return { settings, env, gateway, invocation };
}

function merged<T>(layers: Record<string, T>[]): Record<string, T> {
  return Object.fromEntries(layers.flatMap((layer) => Object.entries(layer)));
}

/** Chosen as `install` chooses its upstream: one that the user named, or else their own base URL. */
function gatewayBehind(paths: Paths, installed: Installed, shell: Env): string | undefined {
  const ports = installed.endpoint ? [installed.endpoint.port] : [];
  const own = usersGateway(installed.usersEnv, shell, ports);
  // With the plugin, Claude Code's requests never reach the proxy's upstream.
  if (installed.hasPlugin) return own;
  const upstream = loadConfig(paths).config.upstream_url ?? undefined;
  if (!readEndpoint(paths)?.carried) return upstream ?? own;
  return installed.hasBaseUrl ? (own ?? upstream) : own;
}
