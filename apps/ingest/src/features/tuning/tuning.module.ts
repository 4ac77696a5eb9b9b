import { Module } from '@nestjs/common';
import { DecisionsModule } from '../../decisions/decisions.module.ts';
import { AuthModule } from '../../infrastructure/auth/auth.module.ts';
import { ProjectionsModule } from '../../projections/projections.module.ts';
import { ParamsModule } from '../params/params.module.ts';
import { RetuneModule } from '../retune/retune.module.ts';
import { TuningController } from './tuning.controller.ts';
import { TuningService } from './tuning.service.ts';

@Module({
  imports: [AuthModule, ProjectionsModule, DecisionsModule, ParamsModule, RetuneModule],
  controllers: [TuningController],
  providers: [TuningService],
})
export class TuningModule {}
