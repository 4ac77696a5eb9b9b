import { createPublicKey, sign, verify, type KeyObject } from 'node:crypto';
import * as z from 'zod/mini';

/** An Ed25519 public key or signature, in base64url. */
const encoded = z.string().check(z.regex(/^[\w-]{43,86}$/));

/** A statement, signed by an old key, that a new key replaces it. */
const successionSchema = z.object({ from: encoded, to: encoded, signature: encoded });

export const MAX_SUCCESSIONS = 16;

export const sealSchema = z.object({
  public_key: encoded,
  signature: encoded,
  /** Oldest first. They let a client that pinned an earlier key move on to this one. */
  successions: z.optional(z.array(successionSchema).check(z.maxLength(MAX_SUCCESSIONS))),
});

export type Seal = z.infer<typeof sealSchema>;
export type Succession = z.infer<typeof successionSchema>;

const KEY_BYTES = 32;

/** This avoids a JWK, because Node 20 can deadlock when it exports one for a key that it has just made. */
export function publicKeyOf(privateKey: KeyObject): string {
  const der = createPublicKey(privateKey).export({ format: 'der', type: 'spki' });
  return der.subarray(-KEY_BYTES).toString('base64url');
}

/** JSON with its keys sorted, so that a signature survives any re-encoding on the way. */
function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonical).join(',')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, member]) => `${JSON.stringify(key)}:${canonical(member)}`);
  return `{${members.join(',')}}`;
}

/** Every other field is signed, those of later releases too. The prefix keeps the two uses of a key apart. */
const paramsMessage = (document: object) =>
  Buffer.from(`claude-turbo params v1\n${canonical({ ...document, signature: undefined })}`);
const successionMessage = (to: string) => Buffer.from(`claude-turbo successor v1\n${to}`);

export function signParams<T extends object>(
  params: T,
  key: KeyObject,
  successions: readonly Succession[] = [],
): T & Seal {
  const document = { ...params, public_key: publicKeyOf(key), successions: [...successions] };
  return { ...document, signature: sign(null, paramsMessage(document), key).toString('base64url') };
}

export function nameSuccessor(oldKey: KeyObject, newPublicKey: string): Succession {
  const signature = sign(null, successionMessage(newPublicKey), oldKey).toString('base64url');
  return { from: publicKeyOf(oldKey), to: newPublicKey, signature };
}

function isSignedBy(publicKey: string, message: Buffer, signature: string): boolean {
  try {
    const key = createPublicKey({
      format: 'jwk',
      key: { kty: 'OKP', crv: 'Ed25519', x: publicKey },
    });
    return verify(null, message, key, Buffer.from(signature, 'base64url'));
  } catch {
    return false;
  }
}

/** The key to pin from now on, or why the document is not to be trusted. With no pin, any key will do. */
export function checkSeal(
  document: object,
  pinned: string | undefined,
): { key?: string; fault?: string } {
  const isUnsigned = !('signature' in document) && !('public_key' in document);
  if (isUnsigned) return pinned ? { fault: 'they are not signed' } : {};
  const { data: seal } = sealSchema.safeParse(document);
  if (!seal || !isSignedBy(seal.public_key, paramsMessage(document), seal.signature)) {
    return { fault: 'their signature does not match' };
  }

  let trusted = pinned ?? seal.public_key;
  for (const { from, to, signature } of seal.successions ?? []) {
    if (trusted === seal.public_key) break;
    if (from === trusted && isSignedBy(from, successionMessage(to), signature)) trusted = to;
  }
  return trusted === seal.public_key
    ? { key: trusted }
    : { fault: 'they are signed by another key than the pinned one' };
}
