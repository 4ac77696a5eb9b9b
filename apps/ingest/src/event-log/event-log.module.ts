import { Module } from '@nestjs/common';
import { DatabaseModule } from '../infrastructure/database/database.module.ts';
import { EventLogStore } from './event-log.store.ts';
import { ForgottenStreamsStore } from './forgotten-streams.store.ts';
import { LocksStore } from './locks.store.ts';

const stores = [EventLogStore, ForgottenStreamsStore, LocksStore];

@Module({ imports: [DatabaseModule], providers: stores, exports: stores })
export class EventLogModule {}
