import { defaultHeuristics } from '@claude-turbo/model-params';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { Database } from '../../apps/ingest/src/database/database.ts';
import { migrate } from '../../apps/ingest/src/database/migrate.ts';
import { append, project } from '../../apps/ingest/src/event-log/event-log.ts';
import { readParams } from '../../apps/ingest/src/params/params.projection.ts';
import { publishCatalogue } from '../../apps/ingest/src/params/publish-catalogue.ts';
import { runRound } from '../../apps/ingest/src/retune/run-round.ts';
import { recordReports } from '../../apps/ingest/src/telemetry/record-reports.ts';
import { query } from '../rig/postgres.ts';
import { H1, H4, newClient, PLAIN_REPORT, usePostgres } from './api.ts';

const createDatabase = usePostgres();
let url;
let database;

beforeEach(async () => {
  url = await createDatabase();
  await migrate(url);
  database = new Database(url);
  await publishCatalogue(database);
});
afterEach(() => database.$disconnect());

const send = (...reports) => recordReports(database, reports);
const round = (jobId = crypto.randomUUID()) => runRound(database, jobId);
const events = () => database.event.findMany({ orderBy: { id: 'asc' } });
const atLevels = (...levels) => ({
  heuristic_levels: {
    [H1]: levels.map(([threshold, fires, overrides]) => ({ threshold, fires, overrides })),
  },
});

async function sitOutTheWait() {
  for (let waited = 0; waited < 3; waited++) expect((await round()).changes).toEqual([]);
}

describe('evidence', () => {
  test('counts only for the threshold in force, and only since the rule moved', async () => {
    const report = newClient();
    await send(report(60, 30, atLevels([1, 40, 30], [2, 20, 0])));
    expect((await round()).changes).toMatchObject([{ evidence: { fires: 40, overrides: 30 } }]);

    await send(report(160, 130, atLevels([1, 140, 130], [2, 20, 0])));
    await sitOutTheWait();
    expect((await round()).changes).toEqual([]);

    await send(report(172, 141, atLevels([1, 140, 130], [2, 32, 11])));
    expect(await round()).toMatchObject({
      round: 6,
      version: 3,
      changes: [{ to: { threshold: 3 }, evidence: { fires: 12, overrides: 11 } }],
    });
  });

  test('that names no level counts toward the current one, up to disabling the rule', async () => {
    const report = newClient();
    const actions = [];
    for (const total of [20, 40, 60]) {
      await send(report(total, total));
      if (total > 20) await sitOutTheWait();
      const [change] = (await round()).changes;
      actions.push([change.action, change.from.threshold, change.evidence.fires]);
    }
    expect(actions).toEqual([
      ['loosen', 1, 20],
      ['loosen', 2, 20],
      ['disable', 3, 20],
    ]);
  });

  test('adds up over rounds that change nothing, and over a move of another rule', async () => {
    const report = newClient();
    await send(report(6, 6), newClient(H4)(20, 20));
    expect((await round()).changes).toMatchObject([{ id: H4 }]);
    await send(report(12, 12));
    expect((await round()).changes).toMatchObject([{ id: H1, evidence: { fires: 12 } }]);
  });
});

test('a job that is delivered twice runs once', async () => {
  await send(newClient()(20, 20));
  const [first, second] = await Promise.all([round('job'), round('job')]);
  expect(first).toMatchObject({ round: 1, version: 2 });
  expect(second).toEqual(first);
});

test('an upgrade publishes the rules that it adds, once, and keeps the rest', async () => {
  const tuned = { enabled: true, weight: 0.8, threshold: 2 };
  const data = {
    version: 2,
    heuristics: { [H1]: tuned, Z9_of_a_newer_release: tuned },
    cause: 'retune',
  };
  const publish = () =>
    database.$transaction((tx) => append(tx, [{ type: 'params_published', at: new Date(), data }]));
  await publish();
  await expect(publish()).rejects.toThrow('Unique constraint');

  await Promise.all([publishCatalogue(database), publishCatalogue(database)]);
  expect(await readParams(database)).toEqual({
    version: 3,
    heuristics: { ...defaultHeuristics(), ...data.heuristics },
  });
  expect(await events()).toHaveLength(3);
});

test('events are stored in format 1', async () => {
  await send(PLAIN_REPORT);
  await round('job');
  const clientId = PLAIN_REPORT.client_id;
  const source = { epoch: null, platform: 'linux', client_version: '0.3.0' };
  const usage = { days_active: 9, tokens_saved: 96000, interceptions: 120, invocations: 1400 };
  const days = { '2026-12-01': { tokens_saved: 8100 } };
  const count = (rule, count) => ({ rule, threshold: 1, count });
  expect(
    (await events()).map((event) => [event.type, event.version, event.clientId, event.data]),
  ).toEqual([
    [
      'params_published',
      1,
      null,
      { version: 1, heuristics: defaultHeuristics(), cause: 'catalogue' },
    ],
    [
      'usage_counted',
      1,
      clientId,
      { ...source, marks: usage, growth: usage, days, proxy_running: true },
    ],
    [
      'fires_counted',
      1,
      clientId,
      { ...source, marks: { [H1]: 80, [H4]: 40 }, counts: [count(H1, 80), count(H4, 40)] },
    ],
    ['overrides_counted', 1, clientId, { ...source, marks: { [H1]: 3 }, counts: [count(H1, 3)] }],
    ['round_completed', 1, null, { round: 1, version: 1, changes: [], job_id: 'job' }],
  ]);
});

test('the log alone gives every other table again, in batches of any size', async () => {
  const clients = [newClient(), newClient(), newClient(H4)];
  for (let step = 1; step <= 6; step++) {
    const reports = clients.map((report, index) =>
      report(step * 20, step * 7 * index, { epoch: step >> 2 }),
    );
    await Promise.all([send(reports[0], reports[1]), round(), send(reports[2], reports[1])]);
  }
  await send(newClient(H4)(5, 1));

  const tables = await query(
    url,
    `SELECT tablename AS name FROM pg_tables
     WHERE schemaname = 'public' AND tablename NOT IN ('events', 'secrets', '_prisma_migrations')`,
  );
  const names = tables.map((table) => table.name);
  const contents = () =>
    Promise.all(names.map((name) => query(url, `SELECT * FROM ${name} t ORDER BY t::text`)));
  const live = await contents();
  for (const rows of live) expect(rows).not.toEqual([]);

  const log = (await events()).map(({ clientId, ...event }) =>
    clientId ? { ...event, clientId } : event,
  );
  for (const size of [1, 7, log.length]) {
    await query(url, `TRUNCATE ${names.join()}`);
    await database.$transaction(async (tx) => {
      for (let from = 0; from < log.length; from += size)
        await project(tx, log.slice(from, from + size));
    });
    expect(await contents()).toEqual(live);
  }
});

test('the database refuses to change the log, except for a deletion that is on record', async () => {
  await send(PLAIN_REPORT);
  const under = (type) => `
    INSERT INTO events (at, type, version, data) VALUES (now(), '${type}', 1, '{}');
    SELECT set_config('claude_turbo.deleting_for', lastval()::text, true);`;
  const erase = 'DELETE FROM events WHERE client_id IS NOT NULL';
  const refused = [
    erase,
    'TRUNCATE events',
    `UPDATE events SET data = '{}'`,
    under('round_completed') + erase,
    `${under('client_erased')} UPDATE events SET data = '{}'`,
    `${under('client_erased')} DELETE FROM events`,
  ];
  for (const sql of refused) await expect(query(url, sql), sql).rejects.toThrow('append-only');

  await query(url, under('client_erased') + erase);
  expect((await events()).map((event) => event.type)).toEqual([
    'params_published',
    'client_erased',
  ]);
});
