import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Database } from '../database/database.ts';
import type { Health } from '../health/health.ts';
import { FLEET_FIGURES, readFleetFigures, type FleetFigures } from './fleet-figures.ts';

const PREFIX = 'claude_turbo_';
const FLEET_FIGURES_WAIT_MS = 2000;

export class Metrics {
  private readonly registry = new Registry();
  private readonly requests = new Counter({
    name: `${PREFIX}http_requests_total`,
    help: 'Requests answered.',
    labelNames: ['route', 'method', 'status'],
    registers: [this.registry],
  });
  private readonly durations = new Histogram({
    name: `${PREFIX}http_request_duration_seconds`,
    help: 'Time from the headers of a request to the end of its answer.',
    labelNames: ['route'],
    buckets: [0.005, 0.025, 0.05, 0.1, 0.25, 1, 5, 30],
    registers: [this.registry],
  });
  private readonly services = new Gauge({
    name: `${PREFIX}service_up`,
    help: 'Whether this process reaches Postgres, and Redis if there is one.',
    labelNames: ['service'],
    registers: [this.registry],
  });

  constructor(
    private readonly health: Health,
    private readonly database: Database,
  ) {
    collectDefaultMetrics({ register: this.registry });
  }

  countRequest(route: string, method: string, status: number, seconds: number): void {
    this.requests.inc({ route, method, status });
    this.durations.observe({ route }, seconds);
  }

  async render(): Promise<string> {
    const { postgres, redis } = this.health;
    this.services.set({ service: 'postgres' }, Number(postgres.isUp));
    if (redis) this.services.set({ service: 'redis' }, Number(redis.isUp));
    // A rebuild can hold the tables for longer than a scraper waits.
    const tooLate = sleep(FLEET_FIGURES_WAIT_MS, new Registry(), { ref: false });
    const fleet = await Promise.race([this.fleetRegistry(), tooLate]);
    return Registry.merge([this.registry, fleet]).metrics();
  }

  /** Empty while the database is down, which is when the other metrics are wanted most. */
  private async fleetRegistry(): Promise<Registry> {
    const registry = new Registry();
    if (!this.health.postgres.isUp) return registry;
    try {
      const figures = await readFleetFigures(this.database);
      for (const [name, help] of Object.entries(FLEET_FIGURES)) {
        const gauge = new Gauge({ name: PREFIX + name, help, registers: [registry] });
        gauge.set(figures[name as keyof FleetFigures]);
      }
    } catch (error) {
      new Logger('metrics').warn(error);
    }
    return registry;
  }
}
