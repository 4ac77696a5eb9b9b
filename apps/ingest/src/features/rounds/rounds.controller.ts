import { Get } from '@nestjs/common';
import { AdminRoutes } from '../../infrastructure/http/admin-routes.ts';
import { Documented } from '../../infrastructure/http/route-docs.ts';
import { roundsStatus, type RoundsStatus } from './rounds.schemas.ts';
import { RoundsService } from './rounds.service.ts';

@AdminRoutes('Tuning')
export class RoundsController {
  constructor(private readonly rounds: RoundsService) {}

  @Get('rounds')
  @Documented('The last and the next round, and whether a worker is alive', roundsStatus)
  status(): Promise<RoundsStatus> {
    return this.rounds.status();
  }
}
