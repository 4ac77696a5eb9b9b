import { isIPv6 } from 'node:net';
import { hostname } from 'node:os';
import type { Config } from './config.ts';

function urlOf(host: string, port: number): string {
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** What a server prints once it is up. */
export function greeting(config: Config, port: number): string {
  const address = urlOf(config.HOST, port);
  if (config.ROLE === 'worker') return `The claude-turbo worker is listening on ${address}`;

  const everywhere = config.HOST === '0.0.0.0' || config.HOST === '::';
  const target = everywhere ? urlOf(hostname(), port) : address;
  const token = config.INGEST_TOKEN === undefined ? '' : ' --telemetry-token <INGEST_TOKEN>';
  return [
    `The claude-turbo server is listening on ${address}`,
    'Point a client at it with:',
    `  claude-turbo install --telemetry-url ${target}${token}`,
  ].join('\n');
}
