import { connect, type NetConnectOpts } from 'node:net';
import { asFields, tryJson } from '../../platform/json-values.ts';
import type { Paths } from '../../platform/paths.ts';
import { readEndpoint, ROUTE_PREFIX } from '../../state/endpoint.ts';
import { isSafeSocket, socketPathOf } from '../../state/socket-path.ts';

export interface DaemonStatus {
  pid: number;
  port: number;
  /** False while another program has the port. Missing in the answer of release 0.1.0. */
  serves_port?: boolean;
  version: string;
  /** Whether Claude Code is set up to use the proxy, which is served either way. */
  proxy: boolean;
  upstream: string;
  /** Only in the answer to `probe`: why no connection to the upstream could be made. */
  upstream_error?: string;
  /** Only in the answer to `wake`: what the hook is to print. */
  hook_answer?: object;
  /** Only in the answer to `agent/v1`: the text to put in place of a result. */
  replacement?: string;
  /** It will exit once the open conversations have ended. */
  stopping: boolean;
  open_conversations: number;
  open_without_plugin?: number;
}

export type ControlRoute =
  'status' | 'start' | 'stop' | 'stop-now' | 'restart' | 'wake' | 'network' | 'probe' | 'agent/v1';

const TIMEOUT_MS = 4000;
/** Another program on the port could answer without end. */
const MAX_REPLY_CHUNKS = 1000;

/** Undefined when no daemon of this install answers. */
export async function askDaemon(paths: Paths, route: ControlRoute, payload: unknown = {}) {
  return statusIn((await callDaemon(paths, route, payload)) ?? '');
}

/**
 * The raw reply. It speaks HTTP/1.0 on a bare socket, since loading Node's HTTP client would be a
 * large part of the command hook's time.
 */
export async function callDaemon(
  paths: Paths,
  route: ControlRoute | 'hook',
  payload: unknown,
): Promise<string | undefined> {
  const endpoint = readEndpoint(paths);
  if (!endpoint) return undefined;
  const body = JSON.stringify(payload);
  const head = [
    `POST ${ROUTE_PREFIX}${route} HTTP/1.0`,
    `Host: 127.0.0.1:${endpoint.port}`,
    `Authorization: Bearer ${endpoint.token}`,
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  const request = `${head.join('\r\n')}\r\n\r\n${body}`;
  // Where hooks or the proxy use the port, so does this, which shows whether they can.
  if (!endpoint.socket_only) return exchange({ port: endpoint.port, host: '127.0.0.1' }, request);
  const path = socketPathOf(paths, endpoint);
  return isSafeSocket(paths, path) ? exchange({ path }, request) : undefined;
}

function exchange(address: NetConnectOpts, request: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    const socket = connect(address);
    socket.setTimeout(TIMEOUT_MS, () => socket.destroy());
    socket.on('data', (chunk) => chunks.push(chunk) > MAX_REPLY_CHUNKS && socket.destroy());
    socket.on('error', () => resolve(undefined));
    socket.on('close', () => resolve(Buffer.concat(chunks).toString()));
    socket.write(request);
  });
}

function statusIn(reply: string): DaemonStatus | undefined {
  const body = asFields(tryJson(reply.slice(reply.indexOf('\r\n\r\n'))));
  return body?.claude_turbo as DaemonStatus | undefined;
}
