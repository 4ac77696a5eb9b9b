import { Delete, Get, HttpCode, NotFoundException, Param, Post, Query } from '@nestjs/common';
import { ApiResponse } from '@nestjs/swagger';
import { AdminRoutes } from '../../infrastructure/http/admin-routes.ts';
import { Documented } from '../../infrastructure/http/route-docs.ts';
import { ErasureService } from '../erasure/erasure.service.ts';
import { ParamsService } from '../params/params.service.ts';
import { RebuildService } from '../rebuild/rebuild.service.ts';
import * as schemas from './log-admin.schemas.ts';
import { LogAdminService } from './log-admin.service.ts';

const NOT_DURING_A_REBUILD = ApiResponse({ status: 409, description: 'A rebuild is running' });

@AdminRoutes('Event log')
export class LogController {
  constructor(
    private readonly log: LogAdminService,
    private readonly erasure: ErasureService,
    private readonly rebuilds: RebuildService,
    private readonly params: ParamsService,
  ) {}

  @Get('events')
  @Documented('A page of the log, oldest first', schemas.events)
  events(
    @Query({ schema: schemas.eventsQuery }) query: schemas.EventsQuery,
  ): Promise<schemas.Events> {
    return this.log.readPage(query);
  }

  @Delete('clients/:id')
  @Documented("Delete one client's events and evidence", schemas.erasure)
  @NOT_DURING_A_REBUILD
  async erase(@Param('id', { schema: schemas.clientId }) id: string): Promise<schemas.Erasure> {
    const erased_events = await this.erasure.eraseClient(id);
    if (erased_events > 0) return { erased_events };
    throw new NotFoundException('Nothing is stored about this client.');
  }

  @Post('rebuild')
  @HttpCode(200)
  @Documented('Rebuild every projection from the log', schemas.rebuilt)
  @NOT_DURING_A_REBUILD
  async rebuild(): Promise<schemas.Rebuilt> {
    return { replayed_events: await this.params.refreshAfter(this.rebuilds.rebuild()) };
  }
}
