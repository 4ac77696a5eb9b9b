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

export function postgresRefusesWrites(): HttpException {
  return new ServiceUnavailableException(
    "The database is read-only, or a grant is missing. The server's log says which.",
  );
}

export function queueIsDown(): HttpException {
  return new ServiceUnavailableException(
    "The job queue is not working, so no retune round can run. The server's log has the cause.",
  );
}
