import { randomBytes } from 'node:crypto';
import * as z from 'zod/mini';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../state-file.ts';

const schema = z.object({ client_id: z.string().check(z.regex(/^[0-9a-f]{32}$/)) });

export const knownClientId = (paths: Paths) =>
  new StateFile(paths, paths.identity, schema).read()?.client_id;

/** 128 random bits, derived from nothing. Kept apart from the counters, so it outlives a reset. */
export function clientId(paths: Paths): string {
  return knownClientId(paths) ?? drawClientId(paths);
}

export function drawClientId(paths: Paths): string {
  const identity = { client_id: randomBytes(16).toString('hex') };
  new StateFile(paths, paths.identity, schema).write(identity);
  return identity.client_id;
}
