import { Module } from '@nestjs/common';
import { AuthModule } from '../../infrastructure/auth/auth.module.ts';
import { DatabaseModule } from '../../infrastructure/database/database.module.ts';
import { ProjectionsModule } from '../../projections/projections.module.ts';
import { RetuneModule } from '../retune/retune.module.ts';
import { FiguresController } from './figures.controller.ts';
import { FiguresService } from './figures.service.ts';
import { FiguresStore } from './figures.store.ts';

@Module({
  imports: [AuthModule, DatabaseModule, ProjectionsModule, RetuneModule],
  controllers: [FiguresController],
  providers: [FiguresService, FiguresStore],
})
export class FiguresModule {}
