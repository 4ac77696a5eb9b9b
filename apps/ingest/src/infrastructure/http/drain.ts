import type { NestFastifyApplication } from '@nestjs/platform-fastify';

const SWEEP_MS = 50;
const CUT_OFF_MS = 30_000;

/**
 * Closes the app once the requests in flight are answered. Node closes only the connections that
 * are idle at that moment, and would wait out the keep-alive time of the rest.
 */
export async function drain(app: NestFastifyApplication): Promise<void> {
  const server = app.getHttpServer();
  const sweep = setInterval(() => server.closeIdleConnections(), SWEEP_MS);
  // A caller that has stopped reading or sending must not hold up the rest of the shutdown.
  const cutOff = setTimeout(() => server.closeAllConnections(), CUT_OFF_MS);
  try {
    await app.close();
  } finally {
    clearInterval(sweep);
    clearTimeout(cutOff);
  }
}
