import type { LoadedConfig } from './config/config.ts';
import { isLoopback } from '../platform/network/environment.ts';
import { writeEndpoint, type Endpoint } from './endpoint.ts';
import type { Paths } from '../platform/paths.ts';

export const ANTHROPIC_API = 'https://api.anthropic.com';

export function isOwnAddress(address: string, port: number): boolean {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  return url !== undefined && isLoopback(url) && url.port === String(port);
}

/**
 * A config that is lost, blank or faulty must not send a gateway's traffic and credentials to
 * Anthropic. So the last upstream stands until the config names another, or says `null`.
 */
export function chooseUpstream(paths: Paths, { config }: LoadedConfig, endpoint?: Endpoint): URL {
  const isOneRun = paths.instance !== paths.home;
  const named =
    isOneRun || config.upstream_url === undefined ? endpoint?.upstream : config.upstream_url;
  return new URL(named ?? ANTHROPIC_API);
}

/** Undefined if the user has named none. The last one stands in the same way. */
export function namedOpenAiUpstream({ config }: LoadedConfig, endpoint: Endpoint): URL | undefined {
  const { openai_upstream_url: named = endpoint.openai_upstream } = config;
  return named ? new URL(named) : undefined;
}

/** Notes the config's upstreams for a day when the config cannot be read. */
export function rememberUpstreams(paths: Paths, { config }: LoadedConfig, stored: Endpoint): void {
  if (paths.instance !== paths.home) return;
  const latest = (named: string | null | undefined, known: string | undefined) =>
    named === undefined ? known : (named ?? undefined);
  const upstream = latest(config.upstream_url, stored.upstream);
  const openai_upstream = latest(config.openai_upstream_url, stored.openai_upstream);
  const isSame = upstream === stored.upstream;
  if (isSame && openai_upstream === stored.openai_upstream) return;
  writeEndpoint(paths, { ...stored, upstream, openai_upstream, carried: isSame && stored.carried });
}
