// These only read the file. docs/guides/self-hosting.md says how much of it has been run.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const { services } = parse(read('docker-compose.yml'), { merge: true });

const servicesWith = (has) => Object.keys(services).filter((name) => has(services[name]));
const mounting = (volume) =>
  servicesWith(({ volumes = [] }) => volumes.some((mount) => mount.startsWith(`${volume}:`)));

test('a service is given only the secrets that it needs', () => {
  expect(mounting('secrets')).toEqual(['secrets', 'api', 'worker']);
  expect(mounting('postgres-password')).toEqual(['secrets', 'postgres']);
  expect(mounting('redis-password')).toEqual(['secrets', 'redis']);
  expect(servicesWith(({ environment = {} }) => 'ADMIN_TOKEN' in environment)).toEqual([
    'api',
    'worker',
  ]);
});

test('only the gateway takes a port of the host, so the others can be scaled', () => {
  expect(servicesWith(({ ports }) => ports)).toEqual(['gateway']);
});

test('every setting in the docs passes through, but for those that Compose decides', () => {
  const table = /## Configuration\n.*?\n## /s.exec(read('docs/reference/server-settings.md'))[0];
  const settings = [...table.matchAll(/^\| `(\w+)`/gm)].map(([, name]) => name);
  expect(settings.filter((name) => !(name in services.api.environment))).toEqual([
    'PORT',
    'HOST',
    'DATA_DIR',
    'DATABASE_URL',
    'REDIS_URL',
    'SHUTDOWN_DELAY_SECONDS',
  ]);
});
