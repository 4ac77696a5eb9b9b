import { reportSchema, type Report } from '@claude-turbo/model-params';
import { Body, Controller, HttpCode, Post, UseGuards } from '@nestjs/common';
import { Database } from '../database/database.ts';
import { IngestGuard } from '../http/ingest.guard.ts';
import { recordReports } from './record-reports.ts';

@Controller('v1/telemetry')
@UseGuards(IngestGuard)
export class TelemetryController {
  constructor(private readonly database: Database) {}

  @Post()
  @HttpCode(200)
  async accept(@Body({ schema: reportSchema }) report: Report): Promise<{ accepted: true }> {
    await recordReports(this.database, [report]);
    return { accepted: true };
  }
}
