import type { FastifyInstance } from 'fastify';
import type { Log } from '../../infrastructure/logging/log.ts';
import type { MetricsService } from './metrics.service.ts';

/** Records a route's pattern and never its path, which can hold a client's id or anything at all. */
export function recordRequests(fastify: FastifyInstance, metrics: MetricsService, log: Log): void {
  fastify.addHook('onResponse', (request, reply, done) => {
    const route = request.routeOptions.url ?? 'unmatched';
    const { method } = request;
    const { statusCode: status, elapsedTime } = reply;
    metrics.countRequest(route, method, status, elapsedTime / 1000);

    const isAdminAction = method !== 'GET' && status < 300 && route.startsWith('/v1/admin/');
    const fields = { context: 'http', method, route, status, ms: Math.round(elapsedTime) };
    log.write(isAdminAction ? 'info' : 'debug', 'request', fields);
    done();
  });
}
