import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { createDatabase } from '../rig/postgres.ts';
import { bearer } from '../rig/server-api.ts';
import { startServer } from '../rig/server.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A checkout with this `.env`, in which the build is done already. Returns its start script. */
function checkoutWith(settings) {
  const folder = mkdtempSync(join(tmpdir(), 'claude-turbo-checkout-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync(join(ROOT, 'scripts'), join(folder, 'scripts'), { recursive: true });
  writeFileSync(
    join(folder, 'scripts/ensure-installed.js'),
    'export function ensureInstalled() {}',
  );
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  symlinkSync(join(ROOT, 'apps'), join(folder, 'apps'));
  if (settings === undefined) mkdirSync(join(folder, '.env'));
  else writeFileSync(join(folder, '.env'), settings);
  return join(folder, 'scripts/start.js');
}

test('the settings in .env are used, unless the shell has set them', async () => {
  const start = checkoutWith(
    [
      '\uFEFFINGEST_TOKEN="from#the-file"',
      'ADMIN_TOKEN=overridden # a comment',
      'FLEET= # unset',
    ].join('\r\n'),
  );
  const server = await startServer({ DATABASE_URL: await createDatabase() }, start);
  onTestFinished(async () => void (await server.stop()));
  const statusOf = async (path, token) =>
    (await fetch(server.url + path, { headers: bearer(token) })).status;

  expect(await statusOf('/v1/params', '')).toBe(401);
  expect(await statusOf('/v1/params', 'from#the-file')).toBe(200);
  expect(await statusOf('/v1/admin/me', 'overridden')).toBe(401);
  expect(await statusOf('/v1/admin/me', server.adminToken)).toBe(200);
  expect(server.output()).not.toContain('"warn"');
});

test.each([
  ['ADMIN_TOKEN=a#b', 'ADMIN_TOKEN in .env holds a "#"'],
  [undefined, 'Cannot read .env'],
])('a .env that would be misread stops the start: %s', async (settings, message) => {
  await expect(startServer({}, checkoutWith(settings))).rejects.toThrow(message);
});

test.each([
  ['UTF-16', Buffer.from('\uFEFFFLEET=neither\r\n', 'utf16le')],
  ['bare CRs', 'PORT=0\rFLEET=neither\r'],
  ['a line of spaces', 'PORT=0\n  \nFLEET=neither\n'],
])('no setting is lost from a .env with %s', async (_name, settings) => {
  await expect(startServer({}, checkoutWith(settings))).rejects.toThrow('FLEET must be');
});

test('a start warns of a quoted token, and of being open to other machines', async () => {
  const env = { HOST: '0.0.0.0', ADMIN_TOKEN: '"a-token-in-its-quotes"' };
  const server = await startServer({ ...env, DATABASE_URL: await createDatabase() });
  await server.stop();

  expect(server.output()).toContain('ADMIN_TOKEN starts or ends with a quote');
  expect(server.output()).toContain('INGEST_TOKEN is not set');
  expect(server.output()).not.toContain('a-token-in-its-quotes');
});

test('git ignores the settings, backups and keys that an operator leaves in the checkout', () => {
  const files = ['.env', '.env.old', 'turbo.dump', 'turbo-data.tar.gz', '.data.old/a', 'key.pem'];
  const { stdout } = spawnSync('git', ['check-ignore', '--no-index', ...files, '.env.example'], {
    cwd: ROOT,
    env: { PATH: process.env.PATH },
    encoding: 'utf8',
  });
  expect(stdout.trim().split('\n')).toEqual(files);
});
