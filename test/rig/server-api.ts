import { randomBytes } from 'node:crypto';
import { expect, onTestFinished } from 'vitest';
import { createDatabase } from './postgres.ts';
import { startServer } from './server.ts';

export const H1 = 'H1_redundant_read';
export const H4 = 'H4_duplicate_bash';

/** A report with none of the optional fields. Every release must accept it as it stands. */
export const PLAIN_REPORT = {
  client_id: '5d41c7e09b3a4f6288e1a07c3b9d52f4',
  version: '0.3.0',
  platform: 'linux',
  days_active: 9,
  total_tokens_saved: 96000,
  total_interceptions: 120,
  total_invocations: 1400,
  heuristic_totals: { [H1]: 80, [H4]: 40 },
  heuristic_overrides: { [H1]: 3 },
  daily: [{ date: '2026-12-01', tokens_saved: 8100 }],
  proxy_running: true,
};

/** Makes the reports of a new client, from its cumulative counts for one rule. */
export function newClient(rule = H1) {
  const client_id = randomBytes(16).toString('hex');
  return (fires, overrides, rest = {}) => ({
    ...PLAIN_REPORT,
    client_id,
    heuristic_totals: { [rule]: fires },
    heuristic_overrides: { [rule]: overrides },
    ...rest,
  });
}

/** The part of a report that splits H1's counts, from `[threshold, fires, overrides]`. */
export const atLevels = (...levels) => ({
  heuristic_levels: {
    [H1]: levels.map(([threshold, fires, overrides]) => ({ threshold, fires, overrides })),
  },
});

export const daysAgo = (days) => new Date(Date.now() - days * 86_400_000);
export const dateOf = (time) => time.toISOString().slice(0, 10);

export const bearer = (token) => ({ authorization: `Bearer ${token}` });

async function bodyOf(response) {
  const body = await response.json();
  expect(response.status, JSON.stringify(body)).toBe(200);
  return body;
}

export function withApi(server) {
  const json = async (path, init = {}) => {
    const response = await fetch(server.url + path, {
      headers: bearer(server.adminToken),
      ...init,
    });
    return bodyOf(response);
  };
  const headers = { 'content-type': 'application/json' };
  const callAdmin = (method, path, body) =>
    fetch(`${server.url}/v1/admin/${path}`, {
      method,
      headers: { ...headers, ...bearer(server.adminToken) },
      body: JSON.stringify(body),
    });
  return {
    ...server,
    callAdmin,
    admin: async (method, path, body) => bodyOf(await callAdmin(method, path, body)),
    send: (report) =>
      json('/v1/telemetry', { method: 'POST', headers, body: JSON.stringify(report) }),
    params: () => json('/v1/params'),
    retune: () => json('/v1/admin/retune', { method: 'POST' }),
    rule: async (id) =>
      (await json('/v1/admin/heuristics')).heuristics.find((rule) => rule.id === id),
  };
}

/** A server on a new database, unless `env` names one, or a folder for an embedded Postgres. */
export async function newServer(env = {}) {
  const DATABASE_URL = env.DATABASE_URL ?? (env.DATA_DIR ? '' : await createDatabase());
  return withApi(await startServer({ ...env, DATABASE_URL }));
}

/** One that stops when the current test ends. */
export async function serverForTest(env) {
  const server = await newServer(env);
  onTestFinished(async () => void (await server.stop()));
  return server;
}
