import { expect, test } from 'vitest';
import { readConfig } from './config.ts';
import { warningsAbout } from './warnings.ts';

const LONG = 'sesame-0123456789';

test.each([
  [{ ADMIN_TOKENS: 'sesame' }, 'ADMIN_TOKENS entry 1 must be NAME:ROLE:TOKEN'],
  [{ ADMIN_TOKENS: '"ada:admin:sesame"' }, 'ADMIN_TOKENS entry 1 must be NAME:ROLE:TOKEN'],
  [{ ADMIN_TOKENS: 'ada:admin:x,bo:admin:' }, 'ADMIN_TOKENS entry 2 must be NAME:ROLE:TOKEN'],
  [{ ADMIN_TOKENS: 'ada:sesame:admin' }, 'entry 1 must have the role "admin" or "read-only"'],
  [{ ADMIN_TOKENS: 'admin:admin:sesame' }, 'entry 1 must not be named "admin"'],
  [{ ADMIN_TOKENS: 'a:admin:sesame,b:read-only:sesame' }, 'entry 2 must differ from ADMIN_TOKENS'],
  [{ ADMIN_TOKENS: 'a:read-only:sesame', ADMIN_TOKEN: 'sesame' }, 'must differ from ADMIN_TOKEN'],
  [{ ADMIN_TOKENS: 'a:admin:sesame', INGEST_TOKEN: 'sesame' }, 'must differ from INGEST_TOKEN'],
  [{ INGEST_TOKEN_PREVIOUS: 'sesame' }, 'INGEST_TOKEN must be set'],
  [
    { ADMIN_TOKEN: 'sesame', INGEST_TOKEN: 'x', INGEST_TOKEN_PREVIOUS: 'sesame' },
    'INGEST_TOKEN_PREVIOUS must differ from ADMIN_TOKEN',
  ],
])('%j is refused', (env, message) => {
  expect(() => readConfig(env)).toThrow(message);
  expect(() => readConfig(env)).not.toThrow('sesame');
});

test.each([
  [{ ADMIN_TOKEN: `"${LONG}"` }, '127.0.0.1', 'ADMIN_TOKEN starts or ends with a quote'],
  [{ INGEST_TOKEN: `'${LONG}'` }, '0.0.0.0', 'INGEST_TOKEN starts or ends with a quote'],
  [{ METRICS_TOKEN: `${LONG}"` }, '::1', 'METRICS_TOKEN starts or ends with a quote'],
  [{ ADMIN_TOKENS: `a:admin:"${LONG}"` }, '::1', 'ADMIN_TOKENS entry 1 starts or ends'],
  [{ ADMIN_TOKENS: 'a:admin:sesame' }, '::1', 'ADMIN_TOKENS entry 1 is short'],
  [{}, '0.0.0.0', 'INGEST_TOKEN is not set'],
  [{}, '::', 'INGEST_TOKEN is not set'],
  [{}, '192.0.2.127', 'INGEST_TOKEN is not set'],
  [{ TRUSTED_PROXIES: '127.0.0.1' }, '127.0.0.1', 'INGEST_TOKEN is not set'],
  [{ PUBLISHED_ON: '0.0.0.0' }, '0.0.0.0', 'INGEST_TOKEN is not set'],
])('%j on %s gets a warning', (env, address, message) => {
  const warnings = warningsAbout(readConfig(env), address);
  expect(warnings).toEqual([expect.stringContaining(message)]);
  expect(warnings[0]).not.toContain('sesame');
});

test.each([
  [{}, '127.0.0.1'],
  [{ ADMIN_TOKEN: `${LONG}'s` }, '::1'],
  [{ INGEST_TOKEN: LONG }, '0.0.0.0'],
  [{ FLEET: 'public' }, '0.0.0.0'],
  [{ ROLE: 'worker', DATABASE_URL: 'postgresql://db/turbo' }, '0.0.0.0'],
  [{ PUBLISHED_ON: '127.0.0.1', TRUSTED_PROXIES: '10.0.0.0/8' }, '0.0.0.0'],
])('%j on %s gets none', (env, address) => {
  expect(warningsAbout(readConfig(env), address)).toEqual([]);
});
