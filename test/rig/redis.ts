import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { Redis } from 'ioredis';
import { freePort } from '../../apps/ingest/src/infrastructure/embedded-postgres/postmaster.ts';
import { hasContainerEngine } from './container-engine.ts';

/** Whether `startRedis` can work here. Under REQUIRE_REDIS=1, "no" is an error. */
export async function hasRedis(): Promise<boolean> {
  if (spawnSync('redis-server', ['--version']).status === 0) return true;
  if (await hasContainerEngine()) return true;
  const lack = 'there is neither a Docker engine nor a redis-server on PATH';
  if (process.env.REQUIRE_REDIS === '1') throw new Error(`REQUIRE_REDIS=1, but ${lack}.`);
  console.warn(`Skipping the tests on Redis: ${lack}.`);
  return false;
}

/** An empty Redis. Give it the `url` of one that has stopped, and it takes that one's place. */
export async function startRedis(url?: string): Promise<{ url: string; stop(): Promise<unknown> }> {
  const port = url ? new URL(url).port : String(await freePort());
  if (await hasContainerEngine()) {
    const { GenericContainer } = await import('testcontainers');
    const container = await new GenericContainer('redis:7-alpine')
      .withExposedPorts({ container: 6379, host: Number(port) })
      .start();
    return { url: `redis://${container.getHost()}:${port}`, stop: () => container.stop() };
  }

  const child = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''], {
    cwd: tmpdir(),
  });
  const ended = once(child, 'close');
  await new Promise<void>((resolve, reject) => {
    let log = '';
    child.stdout.on('data', (chunk) => {
      log += chunk;
      if (log.includes('Ready to accept connections')) resolve();
    });
    ended.then(() => reject(new Error(`Redis exited:\n${log}`)), reject);
  });
  const stop = () => {
    child.kill();
    return ended;
  };
  return { url: `redis://127.0.0.1:${port}`, stop };
}

export async function flushRedis(url: string): Promise<void> {
  const redis = new Redis(url);
  await redis.flushall().finally(() => redis.disconnect());
}
