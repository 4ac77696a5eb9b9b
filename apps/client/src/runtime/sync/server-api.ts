import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Report } from '@claude-turbo/model-params';
import { openRequest } from '../../platform/network/outbound.ts';
import { readBody } from '../../platform/network/read-body.ts';
import { offerSchema, type Offer } from '../../state/params/acceptance.ts';
import { messageOf, UserError } from '../../platform/user-error.ts';

export interface Server {
  url: string;
  token?: string | null;
}

/** The server answered, and said no. */
export class Refusal extends UserError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const TIMEOUT_MS = 10_000;
const MAX_ANSWER_BYTES = 256 * 1024;

export async function sendReport(server: Server, report: Report): Promise<void> {
  await call(
    server,
    'v1/telemetry',
    { 'content-type': 'application/json' },
    JSON.stringify(report),
  );
}

/** Undefined when the params are still those that `etag` names. */
export async function fetchParams(
  server: Server,
  etag?: string,
): Promise<(Offer & { etag?: string }) | undefined> {
  const { response, text } = await call(server, 'v1/params', etag ? { 'if-none-match': etag } : {});
  if (response.statusCode === 304) return undefined;
  try {
    const document = JSON.parse(text) as object;
    return { document, params: offerSchema.parse(document), etag: response.headers.etag };
  } catch {
    throw new UserError(`${server.url} did not answer with params. Check telemetry_url.`);
  }
}

async function call(server: Server, route: string, headers: Record<string, string>, body?: string) {
  const url = new URL(route, server.url.replace(/\/?$/, '/'));
  const request = openRequest(url, {
    method: body === undefined ? 'GET' : 'POST',
    headers: server.token ? { ...headers, authorization: `Bearer ${server.token}` } : headers,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });

  let response: IncomingMessage;
  let text: string;
  try {
    [response] = (await once(request.end(body), 'response')) as [IncomingMessage];
    text = (await readBody(response, MAX_ANSWER_BYTES))?.toString() ?? '';
  } catch (error) {
    throw new UserError(`${url.origin} cannot be reached: ${messageOf(error)}`);
  } finally {
    request.destroy();
  }

  const status = response.statusCode ?? 0;
  if (status < 300 || status === 304) return { response, text };
  const detail = status === 401 ? 'Check telemetry_token.' : text.replace(/\p{Cc}/gu, ' ');
  throw new Refusal(
    status,
    `${url.origin}${url.pathname} answered ${status}. ${detail.slice(0, 300)}`,
  );
}
