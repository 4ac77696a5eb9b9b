import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { HealthService } from '../../infrastructure/health/health.service.ts';
import { MetricsStore, type FleetGauges } from './metrics.store.ts';

const PREFIX = 'claude_turbo_';
const FLEET_GAUGES_WAIT_MS = 2000;
const FLEET_GAUGES: Record<keyof FleetGauges, string> = {
  params_version: 'The newest published version of the params.',
  retune_round: 'The number of the last retune round.',
  database_bytes: 'The size of the database on disk.',
};

@Injectable()
export class MetricsService implements OnModuleInit {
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
    help: 'Whether this process can use each service that it needs.',
    labelNames: ['service'],
    registers: [this.registry],
  });

  constructor(
    private readonly health: HealthService,
    private readonly store: MetricsStore,
  ) {}

  /** Collection starts here, so that a rebuild at start-up does not show as event loop lag. */
  onModuleInit(): void {
    collectDefaultMetrics({ register: this.registry });
  }

  countRequest(route: string, method: string, status: number, seconds: number): void {
    this.requests.inc({ route, method, status });
    this.durations.observe({ route }, seconds);
  }

  async render(): Promise<string> {
    const { postgres, writes, redis, isQueueUp } = this.health;
    this.services.set({ service: 'postgres' }, Number(postgres.isUp));
    if (redis) this.services.set({ service: 'redis' }, Number(redis.isUp));
    this.services.set({ service: 'postgres_writes' }, Number(postgres.isUp && writes.isUp));
    if (isQueueUp !== undefined) {
      this.services.set({ service: 'queue' }, Number(isQueueUp && (redis ?? postgres).isUp));
    }
    // A rebuild can hold the tables for longer than a scraper waits.
    const tooLate = sleep(FLEET_GAUGES_WAIT_MS, new Registry(), { ref: false });
    const fleet = await Promise.race([this.fleetRegistry(), tooLate]);
    return Registry.merge([this.registry, fleet]).metrics();
  }

  /** This is empty while the database is down, so that the other metrics are still served. */
  private async fleetRegistry(): Promise<Registry> {
    const registry = new Registry();
    if (!this.health.postgres.isUp) return registry;
    try {
      const values = await this.store.readFleetGauges();
      for (const [name, help] of Object.entries(FLEET_GAUGES)) {
        const gauge = new Gauge({ name: PREFIX + name, help, registers: [registry] });
        gauge.set(values[name as keyof FleetGauges]);
      }
    } catch (error) {
      new Logger('metrics').warn(error);
    }
    return registry;
  }
}
