import { applyDecorators } from '@nestjs/common';
import { ApiBearerAuth, ApiOperation, ApiResponse } from '@nestjs/swagger';
import type * as z from 'zod';

/** Documents what a route does, and the shape of its response. */
export function Documented(summary: string, schema: z.ZodType) {
  return applyDecorators(
    ApiOperation({ summary }),
    ApiResponse({ status: 200, description: 'OK', standardSchema: schema }),
  );
}

/** Only documents the token. A guard enforces it. */
export function NeedsToken(name: 'ADMIN_TOKEN' | 'INGEST_TOKEN') {
  return applyDecorators(
    ApiBearerAuth(),
    ApiResponse({ status: 401, description: `The ${name} is missing or wrong` }),
  );
}
