import { isIP } from 'node:net';
import { messageOf } from '../config/startup-error.ts';
import { isUnknownAuthority } from '../database/tls-errors.ts';

/** ioredis sends no server name (SNI), by which hosted services route. An address may not be one. */
export function redisTls(url: string): { tls?: { servername: string } } {
  const { protocol, hostname } = new URL(url);
  const isName = hostname !== '' && !hostname.startsWith('[') && isIP(hostname) === 0;
  return protocol === 'rediss:' && isName ? { tls: { servername: hostname } } : {};
}

export function explainRedisError(error: unknown): unknown {
  if (!isUnknownAuthority(error)) return error;
  return new Error(
    `${messageOf(error)}. Its certificate comes from a CA that Node does not trust. Start the server with NODE_EXTRA_CA_CERTS=/path/to/ca.pem.`,
  );
}
