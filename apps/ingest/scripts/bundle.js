// Joins what tsc has compiled and its libraries into one file. Loading them one by one took most
// of a start. tsc comes first because esbuild writes none of the metadata that Nest injects by.
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const project = fileURLToPath(new URL('..', import.meta.url));
const [compiled, outdir] = [join(project, '.compiled'), join(project, 'dist')];

/** What the libraries look for, and do without. */
const NOT_INSTALLED = [
  '@fastify/multipart',
  '@fastify/static',
  '@fastify/view',
  '@nestjs/microservices',
  '@nestjs/platform-express',
  '@nestjs/websockets',
  'class-transformer',
  'class-validator',
  'pg-native',
];

/** Large, and loaded late or never. They are found in node_modules if they are needed. */
const LEFT_OUTSIDE = [
  '@fastify/ajv-compiler',
  '@fastify/fast-json-stringify-compiler',
  '@prisma/client/runtime/query_compiler*',
  'light-my-request',
];

/** The libraries that were written as CommonJS expect these. */
const COMMONJS_GLOBALS = `
import { createRequire as requireFrom } from 'node:module';
const require = requireFrom(import.meta.url);
const __dirname = import.meta.dirname;`;

rmSync(outdir, { recursive: true, force: true });
await build({
  absWorkingDir: project,
  entryPoints: [join(compiled, 'main.js')],
  outdir,
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  // bullmq's `main` is CommonJS, from which nothing unused can be left out.
  mainFields: ['module', 'main'],
  external: [...NOT_INSTALLED, ...LEFT_OUTSIDE],
  banner: { js: COMMONJS_GLOBALS },
  // Nest makes the OpenAPI operation ids, and the contexts of its log, from the names of classes.
  keepNames: true,
  // With its comments the file would not be ASCII, and would take twice the memory to load.
  minifyWhitespace: true,
  lineLimit: 200,
  legalComments: 'none',
});
for (const folder of [join(project, 'src/features/dashboard/assets'), join(compiled, 'public')]) {
  cpSync(folder, join(outdir, 'public'), { recursive: true });
}
rmSync(compiled, { recursive: true });
