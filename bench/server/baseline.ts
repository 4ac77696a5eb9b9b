// The server's own validation and storage behind bare Fastify, with one transaction for each report.
import { reportSchema } from '@claude-turbo/model-params';
import Fastify from 'fastify';
import * as z from 'zod';
import { TelemetryService } from '../../apps/ingest/src/features/telemetry/telemetry.service.ts';
import { TelemetryStore } from '../../apps/ingest/src/features/telemetry/telemetry.store.ts';
import { Database } from '../../apps/ingest/src/infrastructure/database/database.ts';

const [url = ''] = process.argv.slice(2);
const telemetry = new TelemetryService(new TelemetryStore(new Database(url)));

const schema = z.compile(reportSchema);
const server = Fastify().post('/v1/telemetry', async (request) => {
  await telemetry.record([schema.parse(request.body)]);
  return { accepted: true };
});
process.on('disconnect', () => process.exit());
process.send?.(await server.listen({ host: '127.0.0.1', port: 0 }));
