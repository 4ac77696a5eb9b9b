import { Controller, Get } from '@nestjs/common';

@Controller('healthz')
export class HealthController {
  @Get()
  alive(): { status: 'ok' } {
    return { status: 'ok' };
  }
}
