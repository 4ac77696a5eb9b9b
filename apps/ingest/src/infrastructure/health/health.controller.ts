import { Controller, Get } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import { HealthService } from './health.service.ts';

@ApiTags('Operations')
@Controller()
export class HealthController {
  constructor(private readonly health: HealthService) {}

  @Get('healthz')
  @ApiOperation({ summary: '200 while the process is up' })
  alive(): { status: 'ok' } {
    return { status: 'ok' };
  }

  @Get('readyz')
  @ApiOperation({ summary: '200 while the process can do the work of its role, else 503' })
  ready(): { status: 'ok' } {
    const obstacle = this.health.obstacle();
    if (obstacle) throw obstacle;
    return { status: 'ok' };
  }
}
