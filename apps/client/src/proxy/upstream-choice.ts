import { existsSync } from 'node:fs';
import type { LoadedConfig } from '../config/config.ts';
import { isLoopback } from '../network/outbound.ts';
import type { Endpoint } from '../resident/endpoint.ts';
import type { Paths } from '../storage/paths.ts';

export const ANTHROPIC_API = 'https://api.anthropic.com';

export const proxyUrl = (port: number) => `http://127.0.0.1:${port}`;

export function isOwnAddress(address: string, port: number): boolean {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  return url !== undefined && isLoopback(url) && url.port === String(port);
}

/** A lost or faulty config must not send a gateway's traffic and credentials to Anthropic. */
export function chooseUpstream(paths: Paths, loaded: LoadedConfig, endpoint?: Endpoint): URL {
  if (paths.instance !== paths.home) return new URL(endpoint?.upstream ?? ANTHROPIC_API);
  if (loaded.config.upstream_url) return new URL(loaded.config.upstream_url);
  const reliable = loaded.problems.length === 0 && existsSync(paths.config);
  return new URL((reliable ? undefined : endpoint?.upstream) ?? ANTHROPIC_API);
}
