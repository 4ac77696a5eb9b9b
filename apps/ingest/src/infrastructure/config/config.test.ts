import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { readConfig } from './config.ts';
import { greeting } from './greeting.ts';

const { privateKey, publicKey } = generateKeyPairSync('ed25519');
const pem = privateKey.export({ format: 'pem', type: 'pkcs8' });
const otherKind = generateKeyPairSync('x25519').privateKey.export({ format: 'pem', type: 'pkcs8' });

test.each([
  ['PEM', pem],
  ['PEM on one line', pem.replaceAll('\n', '\\n')],
  ['base64', privateKey.export({ format: 'der', type: 'pkcs8' }).toString('base64')],
])('a signing key is read from %s', (_form, value) => {
  const config = readConfig({ SIGNING_KEY: value, SIGNING_KEY_PREVIOUS: value });
  expect(config.SIGNING_KEY.equals(privateKey)).toBe(true);
  expect(config.SIGNING_KEY_PREVIOUS.equals(privateKey)).toBe(true);
});

test.each([
  ['a public key', publicKey.export({ format: 'pem', type: 'spki' })],
  ['another kind of key', otherKind],
])('%s is no signing key', (_what, SIGNING_KEY) => {
  expect(() => readConfig({ SIGNING_KEY })).toThrow('SIGNING_KEY must be an Ed25519 private key');
});

test('a previous key needs a successor', () => {
  expect(() => readConfig({ SIGNING_KEY_PREVIOUS: pem })).toThrow('SIGNING_KEY must be set');
});

test('unset and empty variables take their defaults', () => {
  expect(readConfig({ ADMIN_TOKEN: '', PORT: '', OTHER: 'x' })).toEqual({
    PORT: 9848,
    HOST: '127.0.0.1',
    DATA_DIR: '.data',
    FLEET: 'team',
    ROLE: 'all',
    RETUNE_SCHEDULE: '0 * * * *',
    RETENTION_DAYS: 400,
    BODY_LIMIT_KB: 128,
    RATE_LIMIT_PER_MINUTE: 6000,
    WRONG_TOKENS_PER_MINUTE: 30,
    SHUTDOWN_DELAY_SECONDS: 0,
    LOG_LEVEL: 'info',
  });
});

test.each([
  [{ PORT: '65536' }, 'PORT must be a number'],
  [{ PORT: '0x50' }, 'PORT must be a number'],
  [{ DATABASE_URL: 'mysql://me:sesame@db/turbo' }, 'DATABASE_URL must be a URL'],
  [{ REDIS_URL: 'cache:6379' }, 'REDIS_URL must be a URL'],
  [{ ADMIN_TOKEN: 'open sesame' }, 'ADMIN_TOKEN must be printable'],
  [{ ADMIN_TOKEN: 'sesame', INGEST_TOKEN: 'sesame' }, 'INGEST_TOKEN must differ'],
  [{ INGEST_TOKEN: 'sesame', METRICS_TOKEN: 'sesame' }, 'METRICS_TOKEN must differ'],
  [{ SIGNING_KEY: 'sesame' }, 'SIGNING_KEY must be an Ed25519 private key'],
  [{ FLEET: 'open' }, 'FLEET must be "team" or "public"'],
  [{ RETENTION_DAYS: '-1' }, 'RETENTION_DAYS must be a number'],
  [{ BODY_LIMIT_KB: '0' }, 'BODY_LIMIT_KB must be a number from 16'],
  [{ TRUSTED_PROXIES: 'true' }, 'TRUSTED_PROXIES must list'],
  [{ TRUSTED_PROXIES: '::1, 10.0.0.0/33' }, 'TRUSTED_PROXIES must list'],
  [{ TRUSTED_PROXIES: '0.0.0.0/0' }, 'TRUSTED_PROXIES must list'],
  [{ LOG_LEVEL: 'loud' }, 'LOG_LEVEL must be'],
  [{ ROLE: 'boss' }, 'ROLE must be'],
  [{ ROLE: 'worker' }, 'DATABASE_URL must be set'],
  [{ RETUNE_SCHEDULE: '15' }, 'RETUNE_SCHEDULE must be a cron pattern'],
  [{ RETUNE_SCHEDULE: '61 * * * *' }, 'RETUNE_SCHEDULE must be a cron pattern'],
])('%j is refused', (env, message) => {
  expect(() => readConfig(env)).toThrow(message);
  expect(() => readConfig(env)).not.toThrow('sesame');
});

test('the line for clients holds an address that they can use', () => {
  expect(greeting(readConfig({ HOST: '::1' }), 80)).toContain('--telemetry-url http://[::1]:80');
  expect(greeting(readConfig({ HOST: '0.0.0.0' }), 80)).not.toContain('-url http://0.0.0.0');
});
