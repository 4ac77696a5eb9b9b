import { ServiceUnavailableException, type HttpException } from '@nestjs/common';

export function postgresIsDown(): HttpException {
  return new ServiceUnavailableException(
    'The database is not available. Try again shortly: sending a report twice is safe.',
  );
}

export function redisIsDown(): HttpException {
  return new ServiceUnavailableException(
    'Redis is not available, so no job can be queued. Try again shortly.',
  );
}
