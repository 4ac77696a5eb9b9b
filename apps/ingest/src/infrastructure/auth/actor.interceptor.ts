import {
  Injectable,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { from, lastValueFrom, type Observable } from 'rxjs';
import { actingAs } from './actor.ts';
import { AdminTokenService, onlyReads } from './admin-token.service.ts';

/** Puts the admin's name on every event that a request causes, whichever service makes it. */
@Injectable()
export class ActorInterceptor implements NestInterceptor {
  constructor(private readonly adminToken: AdminTokenService) {}

  intercept(context: ExecutionContext, next: CallHandler<unknown>): Observable<unknown> {
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    const admin = this.adminToken.holderOf(request);
    if (admin === undefined || onlyReads(request)) return next.handle();
    return from(actingAs(admin.name, () => lastValueFrom(next.handle())));
  }
}
