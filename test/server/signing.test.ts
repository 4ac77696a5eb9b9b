import { generateKeyPairSync } from 'node:crypto';
import { checkSeal, publicKeyOf } from '@claude-turbo/model-params';
import { Logger } from '@nestjs/common';
import { afterAll, expect, test, vi } from 'vitest';
import { ParamsService } from '../../apps/ingest/src/features/params/params.service.ts';
import { SigningService } from '../../apps/ingest/src/features/signing/signing.service.ts';
import { useLog } from '../rig/event-log.ts';

const log = useLog();
const [a, b, c] = [0, 1, 2].map(() => generateKeyPairSync('ed25519').privateKey);
const warn = vi.spyOn(Logger.prototype, 'warn').mockImplementation(() => undefined);
afterAll(() => warn.mockRestore());

/** What a replica that starts with these keys serves. */
async function start(SIGNING_KEY, SIGNING_KEY_PREVIOUS) {
  const replica = await log.replica({ SIGNING_KEY, SIGNING_KEY_PREVIOUS });
  await replica.get(SigningService).loadKey();
  const { body, etag } = await replica.get(ParamsService).current();
  return { ...(await log.state()).params, document: JSON.parse(body), etag };
}

test('replicas share one generated key, which stays out of the log', async () => {
  const [first, second] = await Promise.all([start(), start()]);
  expect(second).toEqual(first);
  expect(checkSeal(first.document, undefined)).toEqual({ key: first.document.public_key });
  const [{ value }] = await log.query('SELECT value FROM secrets');
  expect(JSON.stringify(await log.query('SELECT data FROM events'))).not.toContain(
    value.split('\n')[1],
  );
});

test('clients follow from the generated key through each rotation', async () => {
  const served = [await start(), await start(a), await start(b, a), await start(c, b)];
  expect(new Set(served.map(({ etag }) => etag)).size).toBe(4);
  const last = await start(c);
  expect(last).toEqual(served.at(-1));
  for (const { document } of served) {
    expect(checkSeal(last.document, document.public_key)).toEqual({ key: publicKeyOf(c) });
  }
  expect(await log.query('SELECT FROM secrets')).toEqual([]);
  await expect(start()).rejects.toThrow('SIGNING_KEY must be set');
});

test('a replica that restarts with the old key does not undo a rotation', async () => {
  await start(a);
  await start(b, a);
  const events = await log.events();
  await start(a);
  await start(b, a);
  expect(await log.events()).toEqual(events);
});

test('a new key without the old one is warned of, and can be vouched for later', async () => {
  await start(a);
  warn.mockClear();
  expect(checkSeal((await start(b)).document, publicKeyOf(a)).fault).toMatch('another key');
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('SIGNING_KEY_PREVIOUS'));
  expect(checkSeal((await start(b, a)).document, publicKeyOf(a))).toEqual({ key: publicKeyOf(b) });
});
