import { Get, Query, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { AdminTokenService } from '../../infrastructure/auth/admin-token.service.ts';
import { AdminRoutes } from '../../infrastructure/http/admin-routes.ts';
import { Documented } from '../../infrastructure/http/route-docs.ts';
import * as schemas from './audit.schemas.ts';
import { AuditService } from './audit.service.ts';

@AdminRoutes('Admins')
export class AuditController {
  constructor(
    private readonly adminToken: AdminTokenService,
    private readonly auditLog: AuditService,
  ) {}

  @Get('me')
  @Documented("The name and role of the caller's token", schemas.me)
  me(@Req() request: FastifyRequest): schemas.Me | undefined {
    return this.adminToken.holderOf(request);
  }

  @Get('audit')
  @Documented('What admins have done, newest first', schemas.audit)
  audit(@Query({ schema: schemas.auditQuery }) query: schemas.AuditQuery): Promise<schemas.Audit> {
    return this.auditLog.readPage(query);
  }
}
