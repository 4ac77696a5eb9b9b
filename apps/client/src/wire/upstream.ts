import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { withNetwork } from '../platform/network/environment.ts';
import { openRequest } from '../platform/network/outbound.ts';
import { codeOf } from '../platform/user-error.ts';

export interface Outgoing {
  method: string;
  /** The path and query as the client sent them. */
  path: string;
  headers: IncomingHttpHeaders;
  body: Buffer | Readable;
  signal: AbortSignal;
  /** The proxy and certificate variables of the conversation that sent it, where they are known. */
  network?: Record<string, string>;
}

export interface Answer {
  status: number;
  statusText: string | undefined;
  headers: IncomingHttpHeaders;
  body: Readable;
}

const HOP_BY_HOP =
  'connection keep-alive proxy-authenticate proxy-authorization proxy-connection te trailer transfer-encoding upgrade';
const PROBE_TIMEOUT_MS = 2500;

/** The headers that are meant for the far end, and not for this one connection. */
export function endToEnd(headers: IncomingHttpHeaders, ...dropped: string[]): IncomingHttpHeaders {
  const named = (headers.connection ?? '').toLowerCase().split(/\s*,\s*/);
  const local = new Set([...HOP_BY_HOP.split(' '), ...named, ...dropped]);
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !local.has(name)));
}

/** The upstream as it may be shown: a gateway's address can hold a password. */
export const nameOf = (upstream: URL) => upstream.origin + upstream.pathname.replace(/\/+$/, '');

/** Resolves when the upstream's headers arrive. No time limit applies: that is the client's to set. */
export function send(upstream: URL, outgoing: Outgoing, mayRetry = true): Promise<Answer> {
  const { method, body, signal } = outgoing;
  const headers = endToEnd(outgoing.headers, 'host', 'expect');
  if (Buffer.isBuffer(body)) headers['content-length'] = String(body.length);
  else if (outgoing.headers['transfer-encoding']) headers['transfer-encoding'] = 'chunked';
  const path = upstream.pathname.replace(/\/+$/, '') + outgoing.path;

  return new Promise((resolve, reject) => {
    let answered = false;
    const request = withNetwork(outgoing.network, () =>
      openRequest(upstream, { method, path, headers, signal }),
    );
    request.on('response', (response) => {
      answered = true;
      const { statusCode = 502, statusMessage: statusText } = response;
      resolve({ status: statusCode, statusText, headers: response.headers, body: response });
    });
    request.on('error', (error) => {
      // The upstream may close an idle connection just as we reuse it, and has then seen nothing.
      const stale = !answered && request.reusedSocket && codeOf(error) === 'ECONNRESET';
      if (stale && mayRetry && Buffer.isBuffer(body)) resolve(send(upstream, outgoing, false));
      else reject(error);
    });
    if (Buffer.isBuffer(body)) request.end(body);
    else body.pipe(request);
  });
}

/** Connects, through any proxy and with TLS, and sends no request. Resolves with what went wrong. */
export function probe(upstream: URL): Promise<string | undefined> {
  const request = openRequest(upstream, { signal: AbortSignal.timeout(PROBE_TIMEOUT_MS) });
  return new Promise<string | undefined>((resolve) => {
    request.on('error', (error) => resolve(reasonOf(error)));
    request.on('response', ({ statusCode }) => resolve(`your proxy answered ${statusCode}`));
    request.on('socket', (socket) => {
      const secure = upstream.protocol === 'https:';
      if (request.reusedSocket || (!secure && !socket.connecting)) resolve(undefined);
      socket.once(secure ? 'secureConnect' : 'connect', () => resolve(undefined));
    });
  }).finally(() => request.destroy());
}

/** A failure to reach every address of a name has a code, but no message. */
export function reasonOf(error: unknown): string {
  if (codeOf(error) === 'ABORT_ERR') return 'it did not answer in time';
  return (error instanceof Error && error.message) || (codeOf(error) ?? 'unknown error');
}
