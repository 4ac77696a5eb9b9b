import type { Config } from '../../../state/config/config.ts';
import { isObject } from '../../../platform/json-values.ts';
import { hidesLoopback } from '../../../platform/network/environment.ts';
import { markedProxyUrl, proxyUrl } from '../../../state/base-url.ts';
import type { Endpoint } from '../../../state/endpoint.ts';
import { isOwnAddress } from '../../../state/upstream-choice.ts';
import type { Paths } from '../../../platform/paths.ts';
import { readJsonFile } from '../../../platform/files/json-file.ts';
import { managedSettingsFiles } from './other-settings.ts';

export const BASE_URL = 'ANTHROPIC_BASE_URL';

/** Claude Code turns these off behind any base URL, unless it is told that they work there. */
const RESTORED = {
  ENABLE_TOOL_SEARCH: 'true',
  CLAUDE_CODE_ENABLE_FINE_GRAINED_TOOL_STREAMING: '1',
};

const PROVIDERS = {
  CLAUDE_CODE_USE_BEDROCK: 'Amazon Bedrock',
  CLAUDE_CODE_USE_VERTEX: 'Google Vertex AI',
  CLAUDE_CODE_USE_FOUNDRY: 'Microsoft Foundry',
  CLAUDE_CODE_USE_MANTLE: 'Amazon Bedrock (Mantle)',
  CLAUDE_CODE_USE_ANTHROPIC_AWS: 'Claude Platform on AWS',
  CLAUDE_CODE_USE_ANTHROPIC_GOOGLE_CLOUD: 'Claude Platform on Google Cloud',
};

export type Env = Record<string, string | undefined>;

export function envIn(settings: Record<string, unknown>): Env {
  const entries = Object.entries(isObject(settings.env) ? settings.env : {});
  return Object.fromEntries(entries.map(([name, value]) => [name, String(value)]));
}

const isOn = (value: string | undefined) => /^(1|true|yes|on)$/i.test(value?.trim() ?? '');

/** Why the base URL must be left alone here. `env` is what Claude Code runs with. */
export function obstacleToProxy(paths: Paths, env: Env): string | undefined {
  const provider = Object.entries(PROVIDERS).find(([name]) => isOn(env[name]));
  if (provider) return `Claude Code uses ${provider[1]}`;
  if (env.CLAUDE_CODE_CLIENT_CERT) return 'Claude Code uses a client certificate';
  // Nothing would then start the proxy, and Claude Code would wait for it in silence.
  if (readJsonFile(paths.settings).value.disableAllHooks === true) return 'disableAllHooks is set';
  const managed = managedSettingsFiles(paths.claude).find(holdsSettings);
  return managed && `your organisation manages Claude Code's settings (${managed})`;
}

function holdsSettings(path: string): boolean {
  try {
    return Object.keys(readJsonFile(path).value).length > 0;
  } catch {
    return true;
  }
}

/** The gateway that Claude Code would use without us. Settings win over the shell, as they do there. */
export function usersGateway(own: Env, shell: Env, ports: number[]): string | undefined {
  return [own[BASE_URL], shell[BASE_URL]].find(
    (url) => url && !ports.some((port) => isOwnAddress(url, port)),
  );
}

/** The variables that send Claude Code through the proxy, marked if an install's endpoint is given. */
export function proxyVariables(
  config: Config,
  env: Env,
  endpoint?: Endpoint,
): Record<string, string> {
  // Behind a gateway of the user's these were off already, and the gateway may not support them.
  const direct = !config.upstream_url || new URL(config.upstream_url).host === 'api.anthropic.com';
  const restored = Object.entries(direct ? RESTORED : {}).filter(([name]) => !env[name]);
  const exceptions = [env.NO_PROXY || env.no_proxy, `127.0.0.1:${config.port}`].filter(Boolean);
  const bypass = hidesLoopback(env, config.port) && { NO_PROXY: exceptions.join(',') };
  const url = endpoint ? markedProxyUrl(endpoint) : proxyUrl(config.port);
  return { [BASE_URL]: url, ...Object.fromEntries(restored), ...bypass };
}
