import { createPublicKey } from 'node:crypto';

const KEY_BYTES = 32;

/** A fixture holds these in place of its signing key, and each test fills in a new one. */
export function keyPlaceholders(privatePem: string) {
  const der = createPublicKey(privatePem).export({ format: 'der', type: 'spki' });
  return { PRIVATE_KEY: privatePem, PUBLIC_KEY: der.subarray(-KEY_BYTES).toString('base64url') };
}
