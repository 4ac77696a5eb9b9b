import { mkdirSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { createDatabase, query } from '../../rig/postgres.ts';
import { atLevels, dateOf, daysAgo, H4, newClient } from '../../rig/server-api.ts';
import { fixturePath, withPlaceholders } from '../fixture-files.ts';
import { eventsOf, whatServerAnswers } from './answers.ts';
import { serverOf } from './server-of.ts';
import { keyPlaceholders } from './signing-key.ts';
import { sqlDump } from './sql-dump.ts';

const PAST_CLOCK = new URL('past-clock.js', import.meta.url).href;

/** Uses a release's server until its log has every type of event, and keeps its database. */
export async function writeServerFixture(version, build) {
  const DATABASE_URL = await createDatabase();
  const lastReports = await writeHistory(build, DATABASE_URL);

  const server = await serverOf(build, { DATABASE_URL, RETENTION_DAYS: '0' });
  const events = await eventsOf(server);
  expect(new Set(events.map(({ type }) => type))).toEqual(new Set(await eventTypesOf(server)));
  const answers = await whatServerAnswers(server);
  await server.stop();

  const secrets = await query(DATABASE_URL, 'SELECT * FROM secrets');
  // Any other secret needs a placeholder of its own, or it would be committed.
  expect(secrets.map(({ name }) => name)).toEqual(['signing_key']);
  const placeholders = keyPlaceholders(secrets[0].value);
  const files = {
    'database.sql': await sqlDump(build, DATABASE_URL),
    'answers.json': JSON.stringify(answers, null, 1),
    'events.jsonl': events.map((event) => JSON.stringify(event)).join('\n'),
    'last-reports.json': JSON.stringify(lastReports, null, 2),
  };
  mkdirSync(fixturePath(version, 'server'), { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    writeFileSync(fixturePath(version, `server/${name}`), withPlaceholders(text, placeholders));
  }
}

/** Returns the last report of a client that is still active, of a forgotten one and of an erased one. */
async function writeHistory(build, DATABASE_URL) {
  const [active, silent, erased] = [newClient(), newClient(H4), newClient()];
  const on = (days) => ({ daily: [{ date: dateOf(daysAgo(days)), tokens_saved: 8100 }] });
  const lastReports = {
    active: active(120, 50, {
      ...on(0),
      ...atLevels([1, 90, 48], [2, 30, 2]),
      version: '0.4.0',
      total_tokens_saved: 104_100,
      total_tokens_returned: 700,
    }),
    silent: silent(30, 1, { ...on(60), platform: 'macos' }),
    erased: erased(25, 20, { ...on(0), platform: 'windows' }),
  };

  const past = { NODE_OPTIONS: `--import=${PAST_CLOCK}`, DAYS_AGO: '60' };
  const earlier = await serverOf(build, { DATABASE_URL, ...past });
  await earlier.send(active(60, 40, on(60)));
  await earlier.send(lastReports.silent);
  await earlier.retune();
  await earlier.stop();

  const later = await serverOf(build, { DATABASE_URL, RETENTION_DAYS: '0' });
  await later.send(lastReports.erased);
  await later.admin('DELETE', `clients/${lastReports.erased.client_id}`);
  await later.admin('PUT', 'heuristics/D1_log/pin', { enabled: false, reason: "It's on trial" });
  await later.admin('DELETE', 'heuristics/D1_log/pin');
  await later.admin('PUT', 'freeze', { reason: 'Over the holidays' });
  await later.admin('DELETE', 'freeze');
  await later.admin('POST', 'rollback', { version: 2, reason: 'D1 is fine' });
  await later.admin('PUT', 'heuristics/H2_large_read/pin', { threshold: 800 });
  await later.admin('POST', 'rebuild');
  await later.send(lastReports.active);
  await later.stop();

  const expiring = await serverOf(build, { DATABASE_URL, RETENTION_DAYS: '30' });
  const types = async () => (await eventsOf(expiring)).map(({ type }) => type);
  await expect.poll(types, { timeout: 30_000 }).toContain('events_expired');
  await expiring.stop();
  return lastReports;
}

/** As the server's own description of its API lists them. */
async function eventTypesOf({ url }) {
  const api = await (await fetch(`${url}/docs-json`)).json();
  return api.paths['/v1/admin/events'].get.parameters.find(({ name }) => name === 'type').schema
    .enum;
}
