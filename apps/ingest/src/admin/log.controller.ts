import { Delete, Get, HttpCode, NotFoundException, Param, Post, Query } from '@nestjs/common';
import { ApiResponse } from '@nestjs/swagger';
import { Database } from '../database/database.ts';
import { eraseClient } from '../erasure/erase-client.ts';
import { ServedParams } from '../params/served-params.ts';
import { rebuild } from '../rebuild/rebuild.ts';
import { AdminRoutes } from './admin-routes.ts';
import * as answers from './answers.ts';
import { readEventPage } from './event-pages.ts';
import { Answers } from '../http/route-docs.ts';
import * as requests from './requests.ts';

const NOT_DURING_A_REBUILD = ApiResponse({ status: 409, description: 'A rebuild is running' });

@AdminRoutes('Event log')
export class LogController {
  constructor(
    private readonly database: Database,
    private readonly params: ServedParams,
  ) {}

  @Get('events')
  @Answers('A page of the log, oldest first', answers.events)
  events(
    @Query({ schema: requests.eventsQuery }) query: requests.EventsQuery,
  ): Promise<answers.Events> {
    return readEventPage(this.database, query);
  }

  @Delete('clients/:id')
  @Answers("Delete one client's events and evidence", answers.erasure)
  @NOT_DURING_A_REBUILD
  async erase(@Param('id', { schema: requests.clientId }) id: string): Promise<answers.Erasure> {
    const erased_events = await eraseClient(this.database, id);
    if (erased_events > 0) return { erased_events };
    throw new NotFoundException('Nothing is stored about this client.');
  }

  @Post('rebuild')
  @HttpCode(200)
  @Answers('Rebuild every projection from the log', answers.rebuilt)
  @NOT_DURING_A_REBUILD
  async rebuild(): Promise<answers.Rebuilt> {
    return { replayed_events: await this.params.after(rebuild(this.database)) };
  }
}
