import { Module, type Provider, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import * as z from 'zod/mini';
import english from 'zod/v4/locales/en.js';
import { ADMIN_DIGEST } from './admin/admin.guard.ts';
import { CONFIG, type RunningConfig } from './config/config.ts';
import { DashboardController } from './dashboard/dashboard.controller.ts';
import { Database } from './database/database.ts';
import { coreControllers, coreProviders } from './features.ts';
import { HealthController } from './health/health.controller.ts';
import { Health } from './health/health.ts';
import { admitRequests } from './http/admission.ts';
import { digestOf } from './http/bearer-token.ts';
import { FaultFilter } from './http/fault.filter.ts';
import { acceptJsonBodies } from './http/json-bodies.ts';
import { serveOpenApi } from './http/openapi.ts';
import { recordRequests } from './http/record-requests.ts';
import { sendSecurityHeaders } from './http/security-headers.ts';
import { StrictValidationPipe } from './http/strict-validation.pipe.ts';
import type { Log } from './logging/log.ts';
import { MetricsController } from './metrics/metrics.controller.ts';
import { Metrics } from './metrics/metrics.ts';

const RECEIVE_LIMIT_MS = 30_000;

@Module({})
class AppModule {}

export interface Services {
  database: Database;
  health: Health;
  log: Log;
}

export async function createApp(
  config: RunningConfig,
  { database, health, log }: Services,
): Promise<NestFastifyApplication> {
  // Without a locale, zod/mini words every fault as "Invalid input".
  z.config(english());

  const metrics = new Metrics(health, database);
  const controllers: Type[] = [HealthController, MetricsController];
  if (config.ROLE !== 'worker') controllers.push(...coreControllers, DashboardController);
  const providers: Provider[] = [
    { provide: CONFIG, useValue: config },
    { provide: Database, useValue: database },
    { provide: Health, useValue: health },
    { provide: Metrics, useValue: metrics },
    ...(await coreProviders(config, database)),
  ];

  const adapter = createAdapter(config);
  const app = await NestFactory.create<NestFastifyApplication>(
    { module: AppModule, controllers, providers },
    adapter,
    { logger: log, bodyParser: false, abortOnError: false },
  );

  const fastify = adapter.getInstance();
  sendSecurityHeaders(fastify);
  admitRequests(fastify, config, health, adminDigestOf(app, config));
  acceptJsonBodies(fastify);
  recordRequests(fastify, metrics, log);
  if (config.ROLE !== 'worker') serveOpenApi(app);
  return app.useGlobalPipes(new StrictValidationPipe()).useGlobalFilters(new FaultFilter(adapter));
}

const noSchemas = () => () => {
  throw new Error('Routes are checked by zod, and have no JSON Schema.');
};

function createAdapter(config: RunningConfig): FastifyAdapter {
  return new FastifyAdapter({
    // Fastify's request log stays off: it records the caller's address.
    logger: false,
    bodyLimit: config.BODY_LIMIT_KB * 1024,
    requestTimeout: RECEIVE_LIMIT_MS,
    http: { headersTimeout: RECEIVE_LIMIT_MS, connectionsCheckingInterval: 1000 },
    trustProxy: config.TRUSTED_PROXIES ?? false,
    // A request that reaches an open connection during a shutdown can still be served.
    return503OnClosing: false,
    skipMiddie: true,
    // Left to itself, Fastify would load two compilers of JSON Schema at every start.
    schemaController: {
      compilersFactory: { buildValidator: noSchemas, buildSerializer: noSchemas },
    },
  });
}

/** A worker knows no generated token, since the API is the one to make and show it. */
function adminDigestOf(app: NestFastifyApplication, config: RunningConfig): Buffer | undefined {
  if (config.ROLE !== 'worker') return app.get<Buffer>(ADMIN_DIGEST);
  return config.ADMIN_TOKEN === undefined ? undefined : digestOf(config.ADMIN_TOKEN);
}
