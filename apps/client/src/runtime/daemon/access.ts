import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

/** A web page can reach loopback too: directly, which sends an Origin, or by rebinding its own name. */
export function isFromThisMachine({ headers }: IncomingMessage): boolean {
  const fromBrowser = headers.origin !== undefined || headers['sec-fetch-site'] !== undefined;
  return !fromBrowser && /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i.test(headers.host ?? '');
}

export function hasToken({ headers }: IncomingMessage, token: string): boolean {
  const given = Buffer.from(headers.authorization ?? '');
  const expected = Buffer.from(`Bearer ${token}`);
  return given.length === expected.length && timingSafeEqual(given, expected);
}
