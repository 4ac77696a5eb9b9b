import { HttpException, HttpStatus, ServiceUnavailableException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';

export function postgresIsDown(): HttpException {
  return new ServiceUnavailableException(
    'The database is not available. Try again shortly: sending a report twice is safe.',
  );
}

export function redisIsDown(): HttpException {
  return new ServiceUnavailableException(
    'Redis is not available, so no job can be queued. Try again shortly.',
  );
}

export function tooMany(what: string, seconds: number, reply: FastifyReply): HttpException {
  reply.header('retry-after', seconds);
  const statusCode = HttpStatus.TOO_MANY_REQUESTS;
  const message = `Too many ${what} from this address. Try again in ${seconds} s.`;
  return new HttpException({ statusCode, error: 'Too Many Requests', message }, statusCode);
}
