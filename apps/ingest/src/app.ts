import { Module, type DynamicModule, type Provider, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import * as z from 'zod/mini';
import { CONFIG, type RunningConfig } from './config/config.ts';
import { Database } from './database/database.ts';
import { coreControllers, coreProviders } from './features.ts';
import { HealthController } from './http/health.controller.ts';
import { acceptJsonBodies, BODY_LIMIT_BYTES } from './http/json-bodies.ts';
import { StrictValidationPipe } from './http/strict-validation.pipe.ts';

@Module({})
class AppModule {}

async function moduleForRole(config: RunningConfig, database: Database): Promise<DynamicModule> {
  const controllers: Type[] = [HealthController];
  const providers: Provider[] = [
    { provide: CONFIG, useValue: config },
    { provide: Database, useValue: database },
    ...(await coreProviders(config, database)),
  ];
  if (config.ROLE !== 'worker') controllers.push(...coreControllers);
  return { module: AppModule, controllers, providers };
}

export async function createApp(
  config: RunningConfig,
  database: Database,
): Promise<NestFastifyApplication> {
  // Without a locale, zod/mini words every fault as "Invalid input".
  z.config(z.locales.en());

  // Fastify's request log stays off: it records the caller's address.
  const adapter = new FastifyAdapter({ logger: false, bodyLimit: BODY_LIMIT_BYTES });
  acceptJsonBodies(adapter.getInstance());
  const app = await NestFactory.create<NestFastifyApplication>(
    await moduleForRole(config, database),
    adapter,
    { logger: ['fatal', 'error', 'warn'], bodyParser: false, abortOnError: false },
  );
  return app.useGlobalPipes(new StrictValidationPipe());
}
