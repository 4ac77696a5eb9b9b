import { Controller, Get, HttpCode, Post, UseGuards } from '@nestjs/common';
import { Database } from '../database/database.ts';
import type { RoundResult } from '../event-log/events.ts';
import { RetuneQueue } from '../retune/retune-queue.ts';
import { AdminGuard } from './admin.guard.ts';
import { readRuleOverview, type RuleOverview } from './rule-overview.ts';

@Controller('v1/admin')
@UseGuards(AdminGuard)
export class AdminController {
  constructor(
    private readonly database: Database,
    private readonly queue: RetuneQueue,
  ) {}

  @Get('heuristics')
  heuristics(): Promise<RuleOverview> {
    return this.database.$transaction(readRuleOverview, { isolationLevel: 'RepeatableRead' });
  }

  @Post('retune')
  @HttpCode(200)
  retune(): Promise<RoundResult> {
    return this.queue.runNow();
  }
}
