import { createHash } from 'node:crypto';
import { Controller, Get, Headers, Res, UseGuards } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Database } from '../database/database.ts';
import { IngestGuard } from '../http/ingest.guard.ts';
import { readParams } from './params.projection.ts';

@Controller('v1/params')
@UseGuards(IngestGuard)
export class ParamsController {
  constructor(private readonly database: Database) {}

  @Get()
  async current(@Res() reply: FastifyReply, @Headers('if-none-match') held = ''): Promise<void> {
    const body = JSON.stringify(await readParams(this.database));
    // Not the version number, which a restored or replaced database may use again.
    const etag = `"${createHash('sha256').update(body).digest('base64url')}"`;
    reply.headers({ etag, 'cache-control': 'no-cache' });

    // The header may hold a list, and a proxy that compresses marks each tag as weak.
    if (held.includes(etag) || held === '*') await reply.code(304).send();
    else await reply.type('application/json').send(body);
  }
}
