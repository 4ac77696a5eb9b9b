import { paramsSchema, sealSchema } from '@claude-turbo/model-params';
import { Controller, Get, Req, Res, UseGuards } from '@nestjs/common';
import { ApiHeader, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import * as z from 'zod';
import { Answers, NeedsToken } from '../http/route-docs.ts';
import { IngestGuard } from '../http/ingest.guard.ts';
import { ServedParams } from './served-params.ts';

const signedParams = z.object({ ...paramsSchema.shape, ...sealSchema.shape });

@Controller('v1/params')
@ApiTags('Clients')
@NeedsToken('INGEST_TOKEN')
@UseGuards(IngestGuard)
export class ParamsController {
  constructor(private readonly params: ServedParams) {}

  @Get()
  @Answers('The params in force, signed', signedParams)
  @ApiHeader({ name: 'If-None-Match', required: false, description: 'An earlier ETag' })
  @ApiResponse({ status: 304, description: 'They are still those of that ETag' })
  async current(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const { body, etag } = await this.params.current();
    reply.header('etag', etag).header('cache-control', 'no-cache');

    // The header may hold a list, and a proxy that compresses marks each tag as weak.
    const held = request.headers['if-none-match'] ?? '';
    if (held.includes(etag) || held === '*') reply.code(304).send();
    else reply.type('application/json').send(body);
  }
}
