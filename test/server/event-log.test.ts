import { defaultHeuristics, isInCohort } from '@claude-turbo/model-params';
import { describe, expect, test } from 'vitest';
import { DecisionsService } from '../../apps/ingest/src/decisions/decisions.service.ts';
import { serverEvent } from '../../apps/ingest/src/event-log/events.ts';
import { CatalogueService } from '../../apps/ingest/src/features/catalogue/catalogue.service.ts';
import { EvidenceService } from '../../apps/ingest/src/features/retune/evidence.service.ts';
import { TelemetryService } from '../../apps/ingest/src/features/telemetry/telemetry.service.ts';
import { atLevels, H1, H4, newClient, PLAIN_REPORT } from '../rig/server-api.ts';
import { useLog } from '../rig/event-log.ts';

const log = useLog();
const { send, round, events, state } = log;
const decide = (decider) => log.get(DecisionsService).decide(decider);
const publishCatalogue = () => log.get(CatalogueService).publish();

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

test('a client whose streams fall on two pages of evidence is counted once, and whole', async () => {
  await log.query(`
    INSERT INTO client_streams
    SELECT md5(client::text), epoch, 1, '', '{}', '{"rules":{"${H1}":[0,2,1]},"probes":{}}'
    FROM generate_series(1, 2000) client, generate_series(-1, 1) epoch`);
  const { evidence } = await log.get(EvidenceService).read(log.database, await state());
  expect(evidence[H1]).toEqual(Array(2000).fill({ fires: 6, overrides: 3 }));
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
    probes: {},
    cause: 'retune',
  };
  const publish = () => decide(() => [serverEvent('params_published', data)]);
  await publish();
  await expect(publish()).rejects.toThrow('params_versions_pkey');

  await Promise.all([publishCatalogue(), publishCatalogue()]);
  expect((await state()).params).toEqual({
    version: 3,
    probes: {},
    heuristics: { ...defaultHeuristics(), ...data.heuristics },
  });
  expect(await events()).toHaveLength(3);
});

test('events are stored in format 1', async () => {
  await log.sendAt(new Date('2026-12-02T10:00:00Z'), PLAIN_REPORT);
  await round('job');
  const clientId = PLAIN_REPORT.client_id;
  const source = { epoch: null, platform: 'linux', client_version: '0.3.0', params_version: 1 };
  const usage = { days_active: 9, tokens_saved: 96000, interceptions: 120, invocations: 1400 };
  const days = {
    '2026-12-01': { tokens_saved: 8100 },
    '': { tokens_saved: 87900, interceptions: 120, invocations: 1400 },
  };
  const count = (rule, count) => ({ rule, threshold: 1, day: '2026-12-02', count, window: 0 });
  const stored = (await events()).map((event) => [
    event.type,
    event.version,
    event.clientId,
    event.data,
  ]);
  const defaults = { version: 1, heuristics: defaultHeuristics(), probes: {}, changes: [] };
  expect(stored).toEqual([
    [
      'params_published',
      1,
      null,
      { ...defaults, cause: 'catalogue', reason: 'The first start published the defaults.' },
    ],
    ['usage_counted', 1, clientId, { ...source, marks: usage, days, proxy_running: true }],
    [
      'fires_counted',
      1,
      clientId,
      { ...source, marks: { [H1]: 80, [H4]: 40 }, counts: [count(H1, 80), count(H4, 40)] },
    ],
    ['overrides_counted', 1, clientId, { ...source, marks: { [H1]: 3 }, counts: [count(H1, 3)] }],
    [
      'round_completed',
      1,
      null,
      {
        round: 1,
        version: 1,
        changes: [],
        frozen: false,
        job_id: 'job',
        fleet: 'team',
        memory: expect.any(Object),
      },
    ],
  ]);
});

test('a probe hears only the cohort members that were known before it began', async () => {
  const probe = { threshold: 2, share: 0.5, salt: 7 };
  const idsThatAre = (inside) =>
    Array.from({ length: 40 }, (_item, n) => String(n).padStart(32, '0')).filter(
      (id) => isInCohort(id, H1, probe) === inside,
    );
  const [[member, latecomer], [outsider]] = [idsThatAre(true), idsThatAre(false)];
  const report = newClient();
  await send(
    ...[member, outsider].map((client_id) => report(9, 0, { client_id, ...atLevels([2, 9, 0]) })),
  );
  const { params } = await state();
  const publication = { ...params, version: 2, probes: { [H1]: probe }, cause: 'retune' };
  await decide(() => [serverEvent('params_published', publication)]);

  for (const client_id of [member, latecomer, outsider]) {
    await send(report(20, 2, { client_id, ...atLevels([2, 20, 2]) }));
    await send(report(4, 1, { client_id, epoch: 5, ...atLevels([2, 4, 1]) }));
  }
  const { evidence, probeEvidence } = await log
    .get(EvidenceService)
    .read(log.database, await state());
  expect(probeEvidence[H1]).toEqual([{ fires: 15, overrides: 3 }]);
  expect(evidence[H1]).toEqual([]);
});

test('a rule that has become good is probed, and tightened when the probe passes', async () => {
  const report = newClient();
  await send(report(20, 20));
  const actions = [];
  const counts = { 1: 0, 2: 0 };
  while (actions.at(-1) !== 'tighten' && (await state()).round < 30) {
    actions.push(...(await round()).changes.map((change) => change.action));
    counts[(await state()).params.probes[H1]?.threshold ?? 2] += 50;
    const levels = atLevels([1, counts[1], 0], [2, counts[2], 0]);
    await send(report(20 + counts[1] + counts[2], 20, levels));
  }
  expect([actions[0], actions.at(-1)]).toEqual(['loosen', 'tighten']);
  expect((await state()).params).toMatchObject({ heuristics: { [H1]: { threshold: 1 } } });
  expect((await state()).params.probes).toEqual({});
});

test('a report that the database refuses does not fail the rest of its batch', async () => {
  await log.query("ALTER TABLE rule_counts ADD CHECK (platform <> 'windows')");
  const queue = log.get(TelemetryService);
  const platforms = ['linux', 'linux', 'macos', 'windows', 'linux', 'macos'];
  const results = await Promise.allSettled(
    platforms.map((platform) => queue.submit(newClient()(1, 0, { platform }))),
  );
  expect(results.map(({ status }) => status === 'rejected')).toEqual(
    platforms.map((platform) => platform === 'windows'),
  );
  expect(await log.query('SELECT sum(fires)::int FROM rule_counts')).toEqual([{ sum: 5 }]);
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
  for (const sql of refused) await expect(log.query(sql), sql).rejects.toThrow('append-only');

  await log.query(under('client_erased') + erase);
  expect((await events()).map((event) => event.type)).toEqual([
    'params_published',
    'client_erased',
  ]);
});
