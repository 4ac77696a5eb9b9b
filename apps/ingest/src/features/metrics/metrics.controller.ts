import { Controller, Get, Header } from '@nestjs/common';
import { ApiBearerAuth, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Registry } from 'prom-client';
import { MetricsService } from './metrics.service.ts';

/** `admitRequests` has checked the token. */
@ApiTags('Operations')
@Controller('metrics')
export class MetricsController {
  constructor(private readonly metrics: MetricsService) {}

  @Get()
  @Header('content-type', Registry.PROMETHEUS_CONTENT_TYPE)
  @ApiBearerAuth()
  @ApiOperation({ summary: 'Prometheus metrics, for METRICS_TOKEN or ADMIN_TOKEN' })
  scrape(): Promise<string> {
    return this.metrics.render();
  }
}
