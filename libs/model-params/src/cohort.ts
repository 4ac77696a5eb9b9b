import { createHash } from 'node:crypto';
import type { Probe } from './params-schema.ts';

/** The client and the server both compute this, so every client can be sent the same params. */
export function isInCohort(clientId: string, rule: string, { share, salt }: Probe): boolean {
  const draw = createHash('sha256').update(`${salt} ${rule} ${clientId}`).digest().readUInt32BE(0);
  return draw / 2 ** 32 < share;
}
