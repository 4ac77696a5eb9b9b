import type { Report } from '@claude-turbo/model-params';
import {
  Body,
  ConflictException,
  Controller,
  HttpCode,
  Post,
  Req,
  ServiceUnavailableException,
  UseGuards,
} from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import * as z from 'zod';
import { IngestGuard } from '../../infrastructure/auth/ingest.guard.ts';
import { Documented, NeedsToken } from '../../infrastructure/http/route-docs.ts';
import { QueueFullError } from './group-commit.ts';
import { reportBody } from './report-body.ts';
import { TelemetryService } from './telemetry.service.ts';

@Controller('v1/telemetry')
@ApiTags('Clients')
@NeedsToken('INGEST_TOKEN')
@UseGuards(IngestGuard)
export class TelemetryController {
  constructor(private readonly telemetry: TelemetryService) {}

  @Post()
  @HttpCode(200)
  @Documented(
    'Take a report, and answer once it is committed',
    z.object({ accepted: z.literal(true) }),
  )
  @ApiResponse({ status: 409, description: 'Not counted. Several machines use this client id' })
  @ApiResponse({ status: 503, description: 'Not stored. Sending it again is safe' })
  async accept(
    @Body({ schema: reportBody }) report: Report,
    @Req() request: FastifyRequest,
  ): Promise<{ accepted: true }> {
    // `report` is a copy. Dropping the original saves the garbage collector from moving both.
    request.body = undefined;
    try {
      if ((await this.telemetry.submit(report)) === 'counted') return { accepted: true };
    } catch (error) {
      if (!(error instanceof QueueFullError)) throw error;
      throw new ServiceUnavailableException(
        'Too many reports are waiting for the database. This one was not stored: send it again later.',
      );
    }
    throw new ConflictException(
      'Several machines use this client id. The report was not counted: draw a new id.',
    );
  }
}
