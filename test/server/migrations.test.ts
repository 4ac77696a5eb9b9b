import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils';
import * as engineBindings from '@prisma/schema-engine-wasm/schema_engine_bg';
import { expect, test } from 'vitest';
import { migrate } from '../../apps/ingest/src/infrastructure/database/migrate.ts';
import { createDatabase, query } from '../rig/postgres.ts';

/** The SQL that Prisma itself would write for the schema. */
async function sqlOfSchema(connectionString) {
  // The package's own entry imports the .wasm file as a module, which Node 20 cannot do.
  const bindings = createRequire(import.meta.url).resolve(
    '@prisma/schema-engine-wasm/schema_engine_bg',
  );
  const { instance } = await WebAssembly.instantiate(
    readFileSync(bindings.replace(/js$/, 'wasm')),
    {
      './schema_engine_bg.js': engineBindings,
    },
  );
  engineBindings.__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start();

  const content = readFileSync(new URL('../../prisma/schema.prisma', import.meta.url), 'utf8');
  const pg = new PrismaPg({ connectionString, idleTimeoutMillis: 1 });
  const engine = await engineBindings.SchemaEngine.new(
    { datamodels: [['schema.prisma', content]] },
    () => undefined,
    bindMigrationAwareSqlAdapterFactory(pg),
  );
  const { stdout } = await engine.diff({
    from: { tag: 'empty' },
    to: { tag: 'schemaDatamodel', files: [{ path: 'schema.prisma', content }] },
    script: true,
    exitCode: null,
    filters: { externalTables: [], externalEnums: [] },
  });
  return stdout;
}

function structureOf(url) {
  return query(
    url,
    `SELECT concat_ws(' ', table_name, column_name, udt_name, datetime_precision,
                      character_maximum_length, is_nullable, column_default) AS part
     FROM information_schema.columns WHERE table_schema = 'public' AND table_name !~ '^_prisma'
     UNION SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' AND tablename !~ '^_prisma'
     UNION SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f'
     ORDER BY 1`,
  );
}

test('the migrations, even when run by several processes at once, build the Prisma schema', async () => {
  const [migrated, declared] = [await createDatabase(), await createDatabase()];
  await Promise.all([migrate(migrated), migrate(migrated), migrate(migrated)]);
  await query(declared, await sqlOfSchema(declared));

  const structure = await structureOf(declared);
  expect(structure).toContainEqual({ part: 'events data json NO' });
  expect(await structureOf(migrated)).toEqual(structure);
});
