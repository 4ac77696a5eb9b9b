import { Module } from '@nestjs/common';
import { ProjectionsModule } from '../../projections/projections.module.ts';
import { SigningModule } from '../signing/signing.module.ts';
import { ParamsController } from './params.controller.ts';
import { ParamsService } from './params.service.ts';

@Module({
  imports: [ProjectionsModule, SigningModule],
  controllers: [ParamsController],
  providers: [ParamsService],
  exports: [ParamsService],
})
export class ParamsModule {}
