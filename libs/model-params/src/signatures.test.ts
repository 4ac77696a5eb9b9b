import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runs } from '../../../test/rig/seed.ts';
import { checkSeal, nameSuccessor, publicKeyOf, signParams } from './signatures.ts';

const [a, b, c] = [0, 1, 2].map(() => generateKeyPairSync('ed25519').privateKey);

test('a signature covers every field, known or not, in any order', () => {
  fc.assert(
    fc.property(fc.jsonValue({ maxDepth: 3 }), (future) => {
      const signed = JSON.parse(JSON.stringify(signParams({ version: 1, future }, a)));
      const reordered = Object.fromEntries(Object.entries(signed).reverse());
      expect(checkSeal(reordered, undefined)).toEqual({ key: publicKeyOf(a) });
      expect(checkSeal({ ...signed, future: [future] }, undefined).fault).toBeDefined();
    }),
    runs(50),
  );
});

test('a client follows any number of rotations forward, and none back', () => {
  const chain = [nameSuccessor(a, publicKeyOf(b)), nameSuccessor(b, publicKeyOf(c))];
  for (const pinned of [a, b, c]) {
    expect(checkSeal(signParams({}, c, chain), publicKeyOf(pinned)).key).toBe(publicKeyOf(c));
  }
  expect(checkSeal(signParams({}, a, chain), publicKeyOf(c)).fault).toMatch(/another key/);
});

test('a public key is the x of its JSON Web Key, but is had without the export that can deadlock', () => {
  const key = createPrivateKey(a.export({ format: 'pem', type: 'pkcs8' }));
  const exported = vi.spyOn(Object.getPrototypeOf(createPublicKey(key)), 'export');
  onTestFinished(() => exported.mockRestore());

  expect(publicKeyOf(key)).toBe(key.export({ format: 'jwk' }).x);
  expect(exported.mock.calls).toEqual([[{ format: 'der', type: 'spki' }]]);
});
