import { ForbiddenException, HttpException, HttpStatus } from '@nestjs/common';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { onlyReads, type AdminTokenService } from '../auth/admin-token.service.ts';
import { digestOf, hasBearer, wrongToken } from '../auth/bearer-token.ts';
import type { Config } from '../config/config.ts';
import type { HealthService } from '../health/health.service.ts';
import { postgresIsDown, redisIsDown } from '../health/outages.ts';
import { addressOf } from './caller-address.ts';
import { RateLimit } from './rate-limit.ts';

/**
 * Refuses a request before its body is read: for a wrong admin or metrics token, for a change with
 * a read-only one, for its rate, or because a service that it needs is down. It checks the matched
 * route and not the path, which can be spelled in many ways.
 */
export function admitRequests(
  fastify: FastifyInstance,
  config: Config,
  health: HealthService,
  adminToken: AdminTokenService,
): void {
  const requests = new RateLimit(config.RATE_LIMIT_PER_MINUTE);
  const wrongTokens = new RateLimit(config.WRONG_TOKENS_PER_MINUTE);
  const metricsDigest = config.METRICS_TOKEN ? digestOf(config.METRICS_TOKEN) : undefined;

  /** The right token is never limited, so nobody at the same address can lock its holder out. */
  function checkToken(reply: FastifyReply, name: string, otherDigest?: Buffer) {
    if (otherDigest && hasBearer(reply.request, otherDigest)) return undefined;
    const admin = adminToken.holderOf(reply.request);
    if (admin)
      return admin.role === 'admin' || onlyReads(reply.request) ? undefined : readOnly(admin.name);
    const wait = wrongTokens.take(addressOf(reply.request));
    return wait > 0 ? tooMany('wrong tokens', wait, reply) : wrongToken(reply, name);
  }

  function checkCaller(route: string, reply: FastifyReply): HttpException | undefined {
    if (route === '/healthz' || route === '/readyz') return undefined;
    if (route === '/metrics') return checkToken(reply, 'METRICS_TOKEN', metricsDigest);
    if (route.startsWith('/v1/admin/')) return checkToken(reply, 'ADMIN_TOKEN');
    const wait = requests.take(addressOf(reply.request));
    return wait > 0 ? tooMany('requests', wait, reply) : undefined;
  }

  function checkServices(route: string): HttpException | undefined {
    if (!health.postgres.isUp && route.startsWith('/v1/')) return postgresIsDown();
    if (health.redis?.isUp === false && route === '/v1/admin/retune') return redisIsDown();
    return undefined;
  }

  fastify.addHook('onRequest', (request, reply, done) => {
    const route = request.routeOptions.url ?? '';
    if (health.isStopping) reply.header('connection', 'close');
    done(checkCaller(route, reply) ?? checkServices(route));
  });
}

function readOnly(name: string): HttpException {
  return new ForbiddenException(
    `The token of ${name} is read-only. This needs a token with the role "admin".`,
  );
}

function tooMany(what: string, seconds: number, reply: FastifyReply): HttpException {
  reply.header('retry-after', seconds);
  const statusCode = HttpStatus.TOO_MANY_REQUESTS;
  const message = `Too many ${what} from this address. Try again in ${seconds} s.`;
  return new HttpException({ statusCode, error: 'Too Many Requests', message }, statusCode);
}
