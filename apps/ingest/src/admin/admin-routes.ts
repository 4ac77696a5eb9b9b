import { applyDecorators, Controller, UseGuards } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminGuard } from './admin.guard.ts';
import { NeedsToken } from '../http/route-docs.ts';

/** A controller under /v1/admin. The path and the guard come together, so neither is forgotten. */
export function AdminRoutes(tag: string) {
  return applyDecorators(
    Controller('v1/admin'),
    UseGuards(AdminGuard),
    ApiTags(tag),
    NeedsToken('ADMIN_TOKEN'),
  );
}
