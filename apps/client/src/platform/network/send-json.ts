import type { ServerResponse } from 'node:http';

export function sendJson(response: ServerResponse, status: number, value: unknown): void {
  const body = JSON.stringify(value);
  const headers = { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) };
  response.writeHead(status, headers).end(body);
}

/** An error in the shape that the Messages API uses, which every client of it can show. */
export function sendError(response: ServerResponse, status: number, type: string, text: string) {
  sendJson(response, status, { type: 'error', error: { type, message: `claude-turbo: ${text}` } });
}
