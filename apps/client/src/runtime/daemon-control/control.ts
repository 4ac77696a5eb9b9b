import { connect } from 'node:net';
import { asFields, tryJson } from '../../platform/json-values.ts';
import type { Paths } from '../../platform/paths.ts';
import { readEndpoint, ROUTE_PREFIX } from '../../state/endpoint.ts';

export interface DaemonStatus {
  pid: number;
  port: number;
  version: string;
  /** Whether Claude Code is set up to use the proxy, which is served either way. */
  proxy: boolean;
  upstream: string;
  /** Only in the answer to `probe`: why no connection to the upstream could be made. */
  upstream_error?: string;
  /** It will exit once the open conversations have ended. */
  stopping: boolean;
  open_conversations: number;
}

export type ControlRoute = 'status' | 'start' | 'stop' | 'stop-now' | 'restart' | 'wake' | 'probe';

const TIMEOUT_MS = 4000;

/** Undefined when no daemon of this install answers. */
export async function askDaemon(paths: Paths, route: ControlRoute, payload: unknown = {}) {
  return statusIn((await callDaemon(paths, route, payload)) ?? '');
}

/**
 * The raw reply. It speaks HTTP/1.0 on a bare socket, since loading Node's HTTP client would be a
 * large part of the command hook's time.
 */
export function callDaemon(
  paths: Paths,
  route: ControlRoute | 'hook',
  payload: unknown,
): Promise<string | undefined> {
  const endpoint = readEndpoint(paths);
  if (!endpoint) return Promise.resolve(undefined);
  const body = JSON.stringify(payload);
  const head = [
    `POST ${ROUTE_PREFIX}${route} HTTP/1.0`,
    `Host: 127.0.0.1:${endpoint.port}`,
    `Authorization: Bearer ${endpoint.token}`,
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];

  return new Promise((resolve) => {
    let reply = '';
    const socket = connect(endpoint.port, '127.0.0.1');
    socket.setTimeout(TIMEOUT_MS, () => socket.destroy());
    socket.on('data', (chunk) => (reply += chunk.toString()).length > 65_536 && socket.destroy());
    socket.on('error', () => resolve(undefined));
    socket.on('close', () => resolve(reply));
    socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  });
}

function statusIn(reply: string): DaemonStatus | undefined {
  const body = asFields(tryJson(reply.slice(reply.indexOf('\r\n\r\n'))));
  return body?.claude_turbo as DaemonStatus | undefined;
}
