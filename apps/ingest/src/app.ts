import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import * as z from 'zod/mini';
import english from 'zod/v4/locales/en.js';
import { AppModule } from './app.module.ts';
import { MetricsService } from './features/metrics/metrics.service.ts';
import { recordRequests } from './features/metrics/record-requests.ts';
import { AdminTokenService } from './infrastructure/auth/admin-token.service.ts';
import type { RunningConfig } from './infrastructure/config/config.ts';
import { HealthService } from './infrastructure/health/health.service.ts';
import { admitRequests } from './infrastructure/http/admission.ts';
import { acceptJsonBodies } from './infrastructure/http/json-bodies.ts';
import { serveOpenApi } from './infrastructure/http/openapi.ts';
import { OutageFilter } from './infrastructure/http/outage.filter.ts';
import { sendSecurityHeaders } from './infrastructure/http/security-headers.ts';
import { StrictValidationPipe } from './infrastructure/http/strict-validation.pipe.ts';
import type { Log } from './infrastructure/logging/log.ts';

const RECEIVE_LIMIT_MS = 30_000;

/** Builds the app without starting it. No constructor may open a connection or start a job. */
export async function createApp(config: RunningConfig, log: Log): Promise<NestFastifyApplication> {
  // Without a locale, zod/mini reports every error as "Invalid input".
  z.config(english());

  const adapter = createAdapter(config);
  const app = await NestFactory.create<NestFastifyApplication>(AppModule.forRoot(config), adapter, {
    logger: log,
    bodyParser: false,
    abortOnError: false,
  });

  const fastify = adapter.getInstance();
  sendSecurityHeaders(fastify);
  admitRequests(fastify, config, app.get(HealthService), app.get(AdminTokenService));
  acceptJsonBodies(fastify);
  recordRequests(fastify, app.get(MetricsService), log);
  if (config.ROLE !== 'worker') serveOpenApi(app);
  return app.useGlobalPipes(new StrictValidationPipe()).useGlobalFilters(new OutageFilter(adapter));
}

const noSchemas = () => () => {
  throw new Error('Routes are checked by zod, and have no JSON Schema.');
};

function createAdapter(config: RunningConfig): FastifyAdapter {
  return new FastifyAdapter({
    // Fastify's request log stays off, because it records the caller's address.
    logger: false,
    bodyLimit: config.BODY_LIMIT_KB * 1024,
    requestTimeout: RECEIVE_LIMIT_MS,
    http: { headersTimeout: RECEIVE_LIMIT_MS, connectionsCheckingInterval: 1000 },
    trustProxy: config.TRUSTED_PROXIES ?? false,
    // A request that reaches an open connection during a shutdown can still be served.
    return503OnClosing: false,
    skipMiddie: true,
    // By default, Fastify loads two JSON Schema compilers at every start.
    schemaController: {
      compilersFactory: { buildValidator: noSchemas, buildSerializer: noSchemas },
    },
  });
}
