import { isIP } from 'node:net';
import type { FastifyRequest } from 'fastify';

/** The address that a request counts against. */
export function addressOf(request: FastifyRequest): string {
  const { headers, socket } = request.raw;
  const forwarded = headers['x-forwarded-for'];
  // Fastify reads `ip` from this header, and would not know a trusted proxy that has a port.
  if (typeof forwarded === 'string') {
    headers['x-forwarded-for'] = forwarded.split(',').map(withoutPort).join(',');
  }
  const { ip } = request;
  // A proxy may write a label that changes with each request, and a closed socket has no address.
  return isIP(ip) ? ip : (socket.remoteAddress ?? 'gone');
}

/** Some load balancers add the caller's port, which is new with each connection. */
function withoutPort(entry: string): string {
  const address = entry.trim();
  if (isIP(address)) return address;
  return address.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1');
}
