import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { machineOf } from '../client/machine-of.ts';

const EVENT = { hook_event_name: 'Stop', session_id: 'surface' };

/**
 * The daemon cannot list its routes, so each is tried with a body that it takes. During an upgrade
 * the programs of one release call the daemon of another, so these bodies must keep working too.
 */
const ROUTES = {
  '/v1/messages': { model: 'claude-opus-5-5', messages: [{ role: 'user', content: 'go' }] },
  '/claude-turbo/hook': EVENT,
  '/claude-turbo/probe': {},
  '/claude-turbo/status': {},
  '/claude-turbo/start': {},
  '/claude-turbo/restart': {},
  '/claude-turbo/stop': {},
  '/claude-turbo/stop-now': {},
  // This comes last, since it opens a conversation, for which `stop` would wait.
  '/claude-turbo/wake': { pid: process.pid, do_not_track: false, event: JSON.stringify(EVENT) },
};
const END_THE_PROCESS = ['/claude-turbo/restart', '/claude-turbo/stop', '/claude-turbo/stop-now'];

/** The routes that the daemon answers. */
export async function daemonRoutes(build) {
  const machine = await machineOf(build);
  await machine.turbo('install', '--proxy');
  const { token } = JSON.parse(readFileSync(join(machine.turboHome, 'endpoint.json'), 'utf8'));

  const answered = [];
  for (const [path, body] of Object.entries(ROUTES)) {
    const before = await machine.pid();
    const response = await fetch(`http://127.0.0.1:${machine.port}${path}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, connection: 'close' },
      body: JSON.stringify(body),
    });
    await response.text();
    if (!response.ok) continue;
    answered.push(`POST ${path}`);
    if (!END_THE_PROCESS.includes(path)) continue;
    await expect.poll(machine.pid, { timeout: 15_000 }).not.toBe(before);
    if (path.endsWith('restart')) await expect.poll(machine.pid, { timeout: 15_000 }).toBeDefined();
    else await machine.turbo('start');
  }
  return answered;
}
