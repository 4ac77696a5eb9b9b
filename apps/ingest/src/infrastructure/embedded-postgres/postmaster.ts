import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { LaunchPlan } from './launch-plan.ts';

const LOG_TAIL_CHARS = 2000;

export interface Postmaster {
  /** Resolves with the end of its log once Postgres has exited, for whatever reason. */
  ended: Promise<string>;
  stop(): Promise<void>;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Resolves once Postgres takes connections, and rejects with its log if it exits first. */
export async function startPostmaster(
  cluster: string,
  plan: LaunchPlan,
  port: number,
): Promise<Postmaster> {
  const settings = ['listen_addresses=127.0.0.1', `port=${port}`, 'unix_socket_directories='];
  const args = ['-D', plan.dataPath(cluster), ...settings.flatMap((setting) => ['-c', setting])];
  const child = spawn(join(plan.bin, 'postgres'), args, {
    ...plan.account,
    cwd: cluster,
    env: { ...process.env, LC_ALL: 'C' },
    stdio: ['ignore', 'ignore', 'pipe'],
    // Otherwise Ctrl-C would stop Postgres while requests are still being served.
    detached: true,
  });
  await once(child, 'spawn');
  const watchdog = startWatchdog(String(child.pid), plan.scratch);

  let log = '';
  const ended = once(child, 'close').then(() => {
    watchdog.kill();
    return log.trim();
  });
  await new Promise<void>((resolve, reject) => {
    child.stderr.setEncoding('utf8').on('data', (chunk: string) => {
      log += chunk;
      if (log.includes('ready to accept connections')) resolve();
      log = log.slice(-LOG_TAIL_CHARS);
    });
    void ended.then((tail) => reject(new Error(tail)));
  });

  const stop = async () => {
    child.kill('SIGINT');
    await ended;
  };
  return { ended, stop };
}

/** Its stdin closes however this process dies, even by `kill -9`, and it then stops Postgres. */
function startWatchdog(pid: string, scratch: string[]) {
  const script = 'read -r line; kill -INT "$1"; shift; rm -rf -- "$@"';
  const watchdog = spawn('sh', ['-c', script, 'postgres-watchdog', pid, ...scratch], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  return watchdog.on('error', () => {
    console.warn('There is no sh here, so Postgres would outlive a crash of this process.');
  });
}
