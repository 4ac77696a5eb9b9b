import { randomBytes } from 'node:crypto';
import * as z from 'zod/mini';
import type { Paths } from '../storage/paths.ts';
import { StateFile } from '../storage/state-file.ts';

const schema = z.object({ client_id: z.string().check(z.regex(/^[0-9a-f]{32}$/)) });

/** 128 random bits, derived from nothing. Kept apart from the counters, so it outlives a reset. */
export function clientId(paths: Paths): string {
  const file = new StateFile(paths, paths.identity, schema);
  const known = file.read();
  if (known) return known.client_id;
  const identity = { client_id: randomBytes(16).toString('hex') };
  file.write(identity);
  return identity.client_id;
}
