import { Catch, HttpException, HttpStatus, Logger, type ArgumentsHost } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import type { FastifyReply } from 'fastify';
import { messageOf } from '../config/startup-error.ts';
import { isConnectionError } from '../database/errors.ts';
import { postgresIsDown } from '../health/outages.ts';

const RETRY_AFTER_SECONDS = 5;

/** Turns a lost database connection into a 503, and adds Retry-After to every 503. */
@Catch()
export class OutageFilter extends BaseExceptionFilter {
  private readonly logger = new Logger('http');

  override catch(thrown: unknown, host: ArgumentsHost): void {
    let error = thrown;
    if (
      !(thrown instanceof HttpException) &&
      !this.isHttpError(thrown) &&
      isConnectionError(thrown)
    ) {
      this.logger.warn(messageOf(thrown));
      error = postgresIsDown();
    }
    if (error instanceof HttpException && error.getStatus() === HttpStatus.SERVICE_UNAVAILABLE) {
      const reply = host.switchToHttp().getResponse<FastifyReply>();
      if (!reply.hasHeader('retry-after')) reply.header('retry-after', RETRY_AFTER_SECONDS);
    }
    super.catch(error, host);
  }
}
