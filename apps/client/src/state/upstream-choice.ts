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

/** Notes the config's upstream for a day when the config cannot be read. */
export function rememberUpstream(paths: Paths, { config }: LoadedConfig, stored: Endpoint): void {
  const upstream = config.upstream_url ?? undefined;
  if (
    paths.instance !== paths.home ||
    config.upstream_url === undefined ||
    upstream === stored.upstream
  )
    return;
  writeEndpoint(paths, { ...stored, upstream, carried: false });
}
