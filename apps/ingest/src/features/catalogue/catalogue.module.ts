import { Module } from '@nestjs/common';
import { DecisionsModule } from '../../decisions/decisions.module.ts';
import { ProjectionsModule } from '../../projections/projections.module.ts';
import { RebuildModule } from '../rebuild/rebuild.module.ts';
import { CatalogueService } from './catalogue.service.ts';

@Module({
  imports: [DecisionsModule, ProjectionsModule, RebuildModule],
  providers: [CatalogueService],
})
export class CatalogueModule {}
