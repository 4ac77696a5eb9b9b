import { Module } from '@nestjs/common';
import { DecisionsModule } from '../../decisions/decisions.module.ts';
import { ProjectionsModule } from '../../projections/projections.module.ts';
import { SigningService } from './signing.service.ts';
import { SigningStore } from './signing.store.ts';

@Module({
  imports: [DecisionsModule, ProjectionsModule],
  providers: [SigningService, SigningStore],
  exports: [SigningService],
})
export class SigningModule {}
