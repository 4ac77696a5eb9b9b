import { tokensOf, type Config } from './config.ts';

const SHORTEST_SAFE_TOKEN = 16;
const QUOTE_AT_AN_END = /^["'`]|["'`]$/;
const LOOPBACK = /^(localhost|(::ffff:)?127\.[\d.]+|\[?::1\]?)$/;

/** Settings that work, but are unlikely to be what was meant. `address` is the one listened on. */
export function warningsAbout(config: Config, address: string): string[] {
  const warnings = [];
  for (const { setting, token } of tokensOf(config)) {
    if (setting.startsWith('ADMIN_TOKEN') && token.length < SHORTEST_SAFE_TOKEN) {
      warnings.push(`${setting} is short enough to be guessed. Try "openssl rand -hex 24".`);
    }
    if (QUOTE_AT_AN_END.test(token)) {
      warnings.push(
        `${setting} starts or ends with a quote, which counts as part of it. Remove the quotes where it is set.`,
      );
    }
  }
  if (needsIngestToken(config) && isReachableByOthers(config, address)) {
    warnings.push(
      'Other machines can reach this server and INGEST_TOKEN is not set, so any of them can send reports that retune the fleet. Set INGEST_TOKEN, or FLEET=public if the server is meant to be open.',
    );
  }
  return warnings;
}

function needsIngestToken({ INGEST_TOKEN, ROLE, FLEET }: Config): boolean {
  return INGEST_TOKEN === undefined && ROLE !== 'worker' && FLEET !== 'public';
}

function isReachableByOthers({ PUBLISHED_ON, TRUSTED_PROXIES }: Config, address: string): boolean {
  // A container listens on all of its own addresses, which says nothing about who can reach it.
  if (PUBLISHED_ON !== undefined) return !LOOPBACK.test(PUBLISHED_ON);
  return TRUSTED_PROXIES !== undefined || !LOOPBACK.test(address);
}
