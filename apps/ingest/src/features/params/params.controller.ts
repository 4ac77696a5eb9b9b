import { paramsSchema, reportFormatSchema, sealSchema } from '@claude-turbo/model-params';
import { Controller, Get, Req, Res, UseGuards } from '@nestjs/common';
import { ApiHeader, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import * as z from 'zod';
import { IngestGuard } from '../../infrastructure/auth/ingest.guard.ts';
import { Documented, NeedsToken } from '../../infrastructure/http/route-docs.ts';
import { ParamsService } from './params.service.ts';

const signedParams = z.object({
  ...paramsSchema.shape,
  ...reportFormatSchema.shape,
  ...sealSchema.shape,
});

@Controller('v1/params')
@ApiTags('Clients')
@NeedsToken('INGEST_TOKEN')
@UseGuards(IngestGuard)
export class ParamsController {
  constructor(private readonly params: ParamsService) {}

  @Get()
  @Documented('The params in force, signed', signedParams)
  @ApiHeader({ name: 'If-None-Match', required: false, description: 'An earlier ETag' })
  @ApiResponse({ status: 304, description: 'They are still those of that ETag' })
  async current(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const { body, etag } = await this.params.current();
    reply.header('etag', etag).header('cache-control', 'no-cache');

    // The header may hold a list, and a proxy that compresses marks each tag as weak.
    const clientTags = request.headers['if-none-match'] ?? '';
    if (clientTags.includes(etag) || clientTags === '*') reply.code(304).send();
    else reply.type('application/json').send(body);
  }
}
