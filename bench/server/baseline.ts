// The server's own validation and storage behind bare Fastify, with one transaction for each report.
import { reportSchema } from '@claude-turbo/model-params';
import Fastify from 'fastify';
import * as z from 'zod';
import { Database } from '../../apps/ingest/src/database/database.ts';
import { migrate } from '../../apps/ingest/src/database/migrate.ts';
import { publishCatalogue } from '../../apps/ingest/src/params/publish-catalogue.ts';
import { recordReports } from '../../apps/ingest/src/telemetry/record-reports.ts';

const [url = ''] = process.argv.slice(2);
await migrate(url);
const database = new Database(url);
await publishCatalogue(database);

const schema = z.compile(reportSchema);
const server = Fastify().post('/v1/telemetry', async (request) => {
  await recordReports(database, [schema.parse(request.body)]);
  return { accepted: true };
});
process.on('disconnect', () => process.exit());
process.send?.(await server.listen({ host: '127.0.0.1', port: 0 }));
