import { createHash, timingSafeEqual } from 'node:crypto';
import { UnauthorizedException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';

export function digestOf(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

/** Compares digests, which all have the same length, so the time taken says nothing about the token. */
export function hasBearer(request: FastifyRequest, digest: Buffer): boolean {
  const given = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  return given !== undefined && timingSafeEqual(digestOf(given), digest);
}

export function wrongToken(reply: FastifyReply, name: string): UnauthorizedException {
  reply.header('www-authenticate', 'Bearer');
  return new UnauthorizedException(
    `The token is missing or wrong. Send "Authorization: Bearer <${name}>".`,
  );
}
