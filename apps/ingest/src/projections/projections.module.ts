import { Module } from '@nestjs/common';
import { DatabaseModule } from '../infrastructure/database/database.module.ts';
import { FleetStateStore } from './fleet-state.store.ts';
import { ProjectionsService } from './projections.service.ts';
import { RoundsStore } from './rounds.store.ts';
import { StreamsStore } from './streams.store.ts';
import { TotalsStore } from './totals.store.ts';
import { VersionsStore } from './versions.store.ts';

const shared = [ProjectionsService, FleetStateStore, RoundsStore, StreamsStore, VersionsStore];

@Module({ imports: [DatabaseModule], providers: [...shared, TotalsStore], exports: shared })
export class ProjectionsModule {}
