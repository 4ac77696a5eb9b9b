import { reportSchema, type Report } from '@claude-turbo/model-params';
import {
  Body,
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
import { Answers, NeedsToken } from '../http/route-docs.ts';
import { IngestGuard } from '../http/ingest.guard.ts';
import { QueueFullError } from './group-commit.ts';
import { ReportQueue } from './report-queue.ts';

@Controller('v1/telemetry')
@ApiTags('Clients')
@NeedsToken('INGEST_TOKEN')
@UseGuards(IngestGuard)
export class TelemetryController {
  constructor(private readonly queue: ReportQueue) {}

  @Post()
  @HttpCode(200)
  @Answers(
    'Take a report, and answer once it is committed',
    z.object({ accepted: z.literal(true) }),
  )
  @ApiResponse({ status: 503, description: 'Not stored. Sending it again is safe' })
  async accept(
    @Body({ schema: z.compile(reportSchema) }) report: Report,
    @Req() request: FastifyRequest,
  ): Promise<{ accepted: true }> {
    // The report is a copy. Whatever waits for the commit has to be moved by the garbage collector.
    request.body = undefined;
    try {
      await this.queue.submit(report);
      return { accepted: true };
    } catch (error) {
      if (!(error instanceof QueueFullError)) throw error;
      throw new ServiceUnavailableException(
        'Too many reports are waiting for the database. This one was not stored: send it again later.',
      );
    }
  }
}
