import * as z from 'zod/mini';
import type { Config } from '../../../state/config/config.ts';
import { newToken, readEndpoint, writeEndpoint, type Endpoint } from '../../../state/endpoint.ts';
import type { Paths } from '../../../platform/paths.ts';
import { readJsonFile } from '../../../platform/files/json-file.ts';
import { findOurHandlers, hasOurHooks } from './hook-entries.ts';

const httpHandler = z.object({
  url: z.url(),
  headers: z.object({
    Authorization: z.string().check(z.regex(/^Bearer \w+$/)),
    'X-Upstream': z.optional(z.string()),
  }),
});

/** The endpoint that Claude Code's settings point at. */
export function endpointInSettings(paths: Paths): Endpoint | undefined {
  try {
    for (const { handler } of findOurHandlers(readJsonFile(paths.settings).value)) {
      const { data } = httpHandler.safeParse(handler);
      if (!data) continue;
      const token = data.headers.Authorization.slice('Bearer '.length);
      const upstream = decodeURIComponent(data.headers['X-Upstream'] ?? '') || undefined;
      return { port: Number(new URL(data.url).port), token, upstream };
    }
  } catch {
    // Settings that cannot be read point at nothing.
  }
  return undefined;
}

/** Where to listen. If our note of that is lost, it is made again from what the hooks will call. */
export function recoverEndpoint(paths: Paths, config: Config): Endpoint {
  const known = readEndpoint(paths);
  if (known) return known;
  const endpoint = endpointInSettings(paths) ?? {
    port: config.port,
    token: newToken(),
    socket_only: !hasOurHooks(paths.settings),
  };
  writeEndpoint(paths, endpoint);
  return endpoint;
}
