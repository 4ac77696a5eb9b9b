import { Controller, Get, ServiceUnavailableException } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import { HealthService } from './health.service.ts';
import { postgresIsDown } from './outages.ts';

@ApiTags('Operations')
@Controller()
export class HealthController {
  constructor(private readonly health: HealthService) {}

  @Get('healthz')
  @ApiOperation({ summary: '200 while the process is up' })
  alive(): { status: 'ok' } {
    return { status: 'ok' };
  }

  /** Redis is not checked, because a replica can still take reports without it. */
  @Get('readyz')
  @ApiOperation({ summary: '200 while Postgres answers and the process is not stopping, else 503' })
  ready(): { status: 'ok' } {
    if (this.health.isStopping) throw new ServiceUnavailableException('The server is stopping.');
    if (!this.health.postgres.isUp) throw postgresIsDown();
    return { status: 'ok' };
  }
}
