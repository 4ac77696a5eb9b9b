import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import * as z from 'zod/mini';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  // Swagger UI styles its elements inline, and draws its icons from data URLs.
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const PAGE = `<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width, initial-scale=1" />
  <title>claude-turbo API</title>
  <link rel="icon" href="data:," />
  <link rel="stylesheet" href="docs/swagger-ui.css" />
  <div id="api"></div>
  <script src="docs/swagger-ui-bundle.js"></script>
  <script src="docs/start.js"></script>
</html>`;

const START = `SwaggerUIBundle({ url: 'docs-json', dom_id: '#api', validatorUrl: null });`;

/** Nest's own page needs @fastify/static, which does not support Node 20. */
export function serveOpenApi(app: NestFastifyApplication): void {
  const serve = (path: string, type: string, load: () => string | Promise<string>) => {
    let body: ReturnType<typeof load> | undefined;
    app
      .getHttpAdapter()
      .getInstance()
      .get(path, async (_request, reply) => {
        reply.type(`${type}; charset=utf-8`).header('content-security-policy', POLICY);
        return (body ??= load());
      });
  };

  serve('/docs', 'text/html', () => PAGE);
  serve('/docs-json', 'application/json', () => JSON.stringify(describe(app)));
  serve('/docs/start.js', 'text/javascript', () => START);
  serve('/docs/swagger-ui.css', 'text/css', () => swaggerFile('swagger-ui.css'));
  serve('/docs/swagger-ui-bundle.js', 'text/javascript', () => swaggerFile('swagger-ui-bundle.js'));
}

function swaggerFile(name: string): Promise<string> {
  return readFile(createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`), 'utf8');
}

function describe(app: NestFastifyApplication): OpenAPIObject {
  const outline = new DocumentBuilder()
    .setTitle('claude-turbo')
    .setDescription('Takes counters from clients, and publishes the params of their rules.')
    .setVersion('1')
    // Relative to this document, so that requests keep the path under which a proxy serves it.
    .addServer('.')
    .addBearerAuth({ type: 'http', scheme: 'bearer', bearerFormat: 'token' })
    .build();
  return SwaggerModule.createDocument(app, outline, {
    // Unlike full zod, zod/mini does not offer its JSON Schema to Nest.
    standardSchemaConverter: (schema, { schemaType }) => ({
      schema: z.toJSONSchema(schema as z.ZodMiniType, {
        target: 'openapi-3.0',
        io: schemaType,
        unrepresentable: 'any',
      }),
    }),
  });
}
