import { createHash, timingSafeEqual } from 'node:crypto';
import { UnauthorizedException, type ExecutionContext } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';

export function digestOf(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

/** Compares digests, which have one length, so the time taken says nothing about the token. */
export function requireBearer(context: ExecutionContext, digest: Buffer, name: string): true {
  const http = context.switchToHttp();
  const header = http.getRequest<FastifyRequest>().headers.authorization ?? '';
  const given = /^Bearer +(\S+)$/i.exec(header)?.[1];
  if (given !== undefined && timingSafeEqual(digestOf(given), digest)) return true;

  http.getResponse<FastifyReply>().header('www-authenticate', 'Bearer');
  throw new UnauthorizedException(
    `The token is missing or wrong. Send "Authorization: Bearer <${name}>".`,
  );
}
