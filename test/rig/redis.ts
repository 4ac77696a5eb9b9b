import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { GenericContainer } from 'testcontainers';
import { freePort } from '../../apps/ingest/src/embedded-postgres/postmaster.ts';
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

export async function startRedis(): Promise<{ url: string; stop(): Promise<unknown> }> {
  if (await hasContainerEngine()) {
    const container = await new GenericContainer('redis:7-alpine').withExposedPorts(6379).start();
    const url = `redis://${container.getHost()}:${container.getMappedPort(6379)}`;
    return { url, stop: () => container.stop() };
  }

  const port = String(await freePort());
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
