import { createHash } from 'node:crypto';
import { ROUTE_PREFIX, type Endpoint } from './endpoint.ts';

// An install's mark is in the path of its base URL, so it goes wherever that URL goes and nowhere
// else. It is under our own prefix, which a daemon from before there were marks also refuses.

const MARK_PREFIX = `${ROUTE_PREFIX}install/`;
const MARK_LENGTH = 16;

/** It lasts as long as the token, which it does not give away: commands inherit the base URL. */
function markOf(token: string): string {
  return createHash('sha256').update(`install mark:${token}`).digest('hex').slice(0, MARK_LENGTH);
}

export const proxyUrl = (port: number) => `http://127.0.0.1:${port}`;

export const markedProxyUrl = ({ port, token }: Endpoint) =>
  proxyUrl(port) + MARK_PREFIX + markOf(token);

/** Whether an install wrote this base URL for that port: with any mark, or with none as 0.1.0 did. */
export function isProxyUrl(address: string | undefined, port: number): address is string {
  return address === proxyUrl(port) || !!address?.startsWith(proxyUrl(port) + MARK_PREFIX);
}

export const isMarked = (path: string) => path.startsWith(MARK_PREFIX);

/** A request's path as the upstream should see it, or undefined if the mark is another install's. */
export function withoutMark(path: string, token: string): string | undefined {
  if (!isMarked(path)) return path;
  const [mark = ''] = path.slice(MARK_PREFIX.length).split(/[/?]/, 1);
  if (mark !== markOf(token)) return undefined;
  const rest = path.slice(MARK_PREFIX.length + mark.length);
  return rest.startsWith('/') ? rest : `/${rest}`;
}
