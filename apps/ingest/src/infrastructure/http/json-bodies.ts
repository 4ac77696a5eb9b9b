import { BadRequestException, UnsupportedMediaTypeException } from '@nestjs/common';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { messageOf } from '../config/startup-error.ts';

/** Takes JSON and nothing else. An empty body is no body, whatever its Content-Type. */
export function acceptJsonBodies(fastify: FastifyInstance): void {
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', { parseAs: 'string' }, parseBody);
}

async function parseBody(request: FastifyRequest, body: string): Promise<unknown> {
  if (body === '') return undefined;
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw new UnsupportedMediaTypeException('Content-Type must be application/json.');
  }
  try {
    return JSON.parse(body) as unknown;
  } catch (error) {
    throw new BadRequestException(`The body is not valid JSON: ${messageOf(error)}`);
  }
}
