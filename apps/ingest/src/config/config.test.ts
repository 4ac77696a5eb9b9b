import { expect, test } from 'vitest';
import { readConfig } from './config.ts';
import { greeting } from './greeting.ts';

test('unset and empty variables take their defaults', () => {
  expect(readConfig({ ADMIN_TOKEN: '', PORT: '', OTHER: 'x' })).toEqual({
    PORT: 9848,
    HOST: '127.0.0.1',
    DATA_DIR: '.data',
    FLEET: 'team',
    ROLE: 'all',
    RETUNE_SCHEDULE: '0 * * * *',
  });
});

test.each([
  [{ PORT: '65536' }, 'PORT must be a number'],
  [{ PORT: '0x50' }, 'PORT must be a number'],
  [{ DATABASE_URL: 'mysql://me:sesame@db/turbo' }, 'DATABASE_URL must be a URL'],
  [{ REDIS_URL: 'cache:6379' }, 'REDIS_URL must be a URL'],
  [{ ADMIN_TOKEN: 'open sesame' }, 'ADMIN_TOKEN must be printable'],
  [{ ADMIN_TOKEN: 'sesame', INGEST_TOKEN: 'sesame' }, 'INGEST_TOKEN must differ'],
  [{ FLEET: 'public' }, 'FLEET must be "team"'],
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
