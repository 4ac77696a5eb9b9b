import { createHash } from 'node:crypto';
import type { Probe } from './params-schema.ts';

/** Whether a client takes part in a probe. Client and server work it out alike, so params are the same for all. */
export function isInCohort(clientId: string, rule: string, { share, salt }: Probe): boolean {
  const draw = createHash('sha256').update(`${salt} ${rule} ${clientId}`).digest().readUInt32BE(0);
  return draw / 2 ** 32 < share;
}
