import { applyDecorators, Controller, UseGuards, UseInterceptors } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ActorInterceptor } from '../auth/actor.interceptor.ts';
import { AdminGuard } from '../auth/admin.guard.ts';
import { NeedsToken } from './route-docs.ts';

/**
 * Marks a controller under /v1/admin. The path comes with the guard, so that the guard cannot be
 * forgotten. The controller's module must import `AuthModule`.
 */
export function AdminRoutes(tag: string) {
  return applyDecorators(
    Controller('v1/admin'),
    UseGuards(AdminGuard),
    UseInterceptors(ActorInterceptor),
    ApiTags(tag),
    NeedsToken('ADMIN_TOKEN'),
  );
}
