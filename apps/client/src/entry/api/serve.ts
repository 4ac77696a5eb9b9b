import type { IncomingMessage, ServerResponse } from 'node:http';
import { readBody } from '../../platform/network/read-body.ts';
import { sendError } from '../../platform/network/send-json.ts';
import { messageOf, UserError } from '../../platform/user-error.ts';
import type { ApiContext } from '../../runtime/daemon/daemon.ts';
import { ROUTES } from './routes.ts';

const MEGABYTE = 1024 * 1024;

/** The daemon's routes for other programs. The caller has checked the token. */
export async function serveApi(
  name: string,
  request: IncomingMessage,
  response: ServerResponse,
  context: ApiContext,
): Promise<void> {
  const route = ROUTES.get(name);
  if (!route) {
    const known = [...ROUTES.keys()].join(', ');
    return sendError(response, 404, 'not_found_error', `no such route. There are: ${known}.`);
  }
  if (request.method !== 'POST') {
    response.setHeader('allow', 'POST');
    return sendError(response, 405, 'invalid_request_error', 'use POST.');
  }
  const body = await readBody(request, route.maxMegabytes * MEGABYTE);
  if (!body) {
    const limit = `${name} takes at most ${route.maxMegabytes} MB.`;
    return sendError(response, 413, 'request_too_large', limit);
  }
  try {
    const json = await route.answer(body.length > 0 ? body : Buffer.from('{}'), context);
    const length = Buffer.byteLength(json);
    response.writeHead(200, { 'content-type': 'application/json', 'content-length': length });
    response.end(json);
  } catch (error) {
    if (error instanceof UserError) {
      return sendError(response, 400, 'invalid_request_error', error.message);
    }
    sendError(response, 500, 'api_error', messageOf(error));
  }
}
