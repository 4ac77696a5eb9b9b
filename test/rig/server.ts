import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const MAIN = fileURLToPath(new URL('../../apps/ingest/dist/main.js', import.meta.url));

export interface TestServer {
  url: string;
  adminToken: string;
  /** Everything that the server has printed so far. */
  output(): string;
  /** Ends the server and resolves with its exit code. A DATA_DIR that the caller named is kept. */
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

/**
 * Runs the built server on a free port, with no retune schedule. It gets an embedded Postgres of
 * its own, unless `env` names a DATABASE_URL. If it fails to start, the error holds its output.
 * `main` names another build of the server.
 */
export async function startServer(
  env: Record<string, string> = {},
  main = MAIN,
): Promise<TestServer> {
  const home = await mkdtemp(join(tmpdir(), 'claude-turbo-server-'));
  const adminToken = env.ADMIN_TOKEN ?? randomBytes(16).toString('hex');
  const child = spawn(process.execPath, [main], {
    cwd: home,
    env: {
      PATH: process.env.PATH,
      HOME: home,
      PORT: '0',
      ADMIN_TOKEN: adminToken,
      RETUNE_SCHEDULE: 'off',
      // All tests come from one address. The limiter stays on, so that benchmarks pay for it.
      RATE_LIMIT_PER_MINUTE: '1000000000',
      WRONG_TOKENS_PER_MINUTE: '1000000000',
      ...env,
    },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const endWithUs = () => child.kill();
  process.once('exit', endWithUs);
  const ended = once(child, 'close').then(async () => {
    process.off('exit', endWithUs);
    await rm(home, { recursive: true, force: true, maxRetries: 5 });
    return child.exitCode;
  });

  let output = '';
  const url = await new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (chunk: string) => {
        output += chunk;
        const address = /is listening on (\S+)\n/.exec(output)?.[1];
        if (address) resolve(address);
      });
    }
    ended.then((code) => reject(new Error(`The server exited with ${code}:\n${output}`)), reject);
  });

  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return ended;
  };
  return { url, adminToken, output: () => output, stop };
}
