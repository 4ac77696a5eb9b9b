import { Module } from '@nestjs/common';
import { AuthModule } from '../../infrastructure/auth/auth.module.ts';
import { DatabaseModule } from '../../infrastructure/database/database.module.ts';
import { RoundsStatusStore } from './rounds-status.store.ts';
import { RoundsController } from './rounds.controller.ts';
import { RoundsService } from './rounds.service.ts';

@Module({
  imports: [DatabaseModule],
  providers: [RoundsService, RoundsStatusStore],
  exports: [RoundsService],
})
export class RoundsModule {}

/** A module of its own, because a worker needs the heartbeat and must serve no admin route. */
@Module({ imports: [AuthModule, RoundsModule], controllers: [RoundsController] })
export class RoundsApiModule {}
