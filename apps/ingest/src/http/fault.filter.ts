import { Catch, HttpException, HttpStatus, Logger, type ArgumentsHost } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import type { FastifyReply } from 'fastify';
import { messageOf } from '../config/startup-error.ts';
import { isConnectionFault } from '../database/connection-fault.ts';
import { postgresIsDown } from '../health/outages.ts';

const RETRY_AFTER_SECONDS = 5;

/** Turns a lost database into a 503, and tells the caller of every 503 when to come back. */
@Catch()
export class FaultFilter extends BaseExceptionFilter {
  private readonly logger = new Logger('http');

  override catch(thrown: unknown, host: ArgumentsHost): void {
    let fault = thrown;
    if (
      !(thrown instanceof HttpException) &&
      !this.isHttpError(thrown) &&
      isConnectionFault(thrown)
    ) {
      this.logger.warn(messageOf(thrown));
      fault = postgresIsDown();
    }
    if (fault instanceof HttpException && fault.getStatus() === HttpStatus.SERVICE_UNAVAILABLE) {
      const reply = host.switchToHttp().getResponse<FastifyReply>();
      if (!reply.hasHeader('retry-after')) reply.header('retry-after', RETRY_AFTER_SECONDS);
    }
    super.catch(fault, host);
  }
}
