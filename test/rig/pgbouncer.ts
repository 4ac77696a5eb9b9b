import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { freePort } from '../../apps/ingest/src/infrastructure/embedded-postgres/postmaster.ts';

/** Debian installs it outside an ordinary user's PATH. */
const env = { PATH: [process.env.PATH, '/usr/sbin'].join(delimiter) };

/** Whether `startPgBouncer` can work here. CI sets REQUIRE_REDIS=1, and then "no" is an error. */
export function hasPgBouncer(): boolean {
  if (spawnSync('pgbouncer', ['--version'], { env }).status === 0) return true;
  if (process.env.REQUIRE_REDIS === '1') throw new Error('CI needs pgbouncer on PATH.');
  console.warn('Skipping the tests on PgBouncer: there is no pgbouncer on PATH.');
  return false;
}

/** A real PgBouncer in front of this database, until the test ends. Resolves with its URL. */
export async function startPgBouncer(database: string, settings: Record<string, string | number>) {
  const { hostname, port, username, password } = new URL(database);
  const folder = mkdtempSync(join(tmpdir(), 'claude-turbo-pgbouncer-'));
  const [users, ini] = [join(folder, 'users.txt'), join(folder, 'pgbouncer.ini')];
  const all = {
    listen_addr: '127.0.0.1',
    listen_port: await freePort(),
    unix_socket_dir: '',
    auth_type: 'scram-sha-256',
    auth_file: users,
    // Consecutive transactions get different connections, which shows up any reliance on a session.
    server_round_robin: 1,
    ...(process.getuid?.() === 0 && { user: 'nobody' }),
    ...settings,
  };
  const lines = Object.entries(all).map(([name, value]) => `${name} = ${value}`);
  writeFileSync(users, `"${username}" "${password}"\n`);
  writeFileSync(
    ini,
    ['[databases]', `* = host=${hostname} port=${port}`, '[pgbouncer]', ...lines, ''].join('\n'),
  );
  for (const path of [folder, users, ini]) chmodSync(path, 0o755);

  const child = spawn('pgbouncer', [ini], { env });
  const ended = once(child, 'close');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
    rmSync(folder, { recursive: true });
  });
  await new Promise<void>((resolve, reject) => {
    let log = '';
    child.stderr.on('data', (chunk) => {
      log += chunk;
      if (log.includes('process up')) resolve();
    });
    ended.then(() => reject(new Error(`PgBouncer exited:\n${log}`)), reject);
  });
  return Object.assign(new URL(database), { host: `127.0.0.1:${all.listen_port}` }).href;
}
