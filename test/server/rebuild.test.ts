import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FiguresService } from '../../apps/ingest/src/features/figures/figures.service.ts';
import { ErasureService } from '../../apps/ingest/src/features/erasure/erasure.service.ts';
import { DecisionsService } from '../../apps/ingest/src/decisions/decisions.service.ts';
import { LocksStore } from '../../apps/ingest/src/event-log/locks.store.ts';
import { decidePin } from '../../apps/ingest/src/features/tuning/decide-tuning.ts';
import { CatalogueService } from '../../apps/ingest/src/features/catalogue/catalogue.service.ts';
import { RebuildService } from '../../apps/ingest/src/features/rebuild/rebuild.service.ts';
import { RetentionService } from '../../apps/ingest/src/features/retention/retention.service.ts';
import { atLevels, dateOf, daysAgo, H1, H4, newClient } from '../rig/server-api.ts';
import { useLog } from '../rig/event-log.ts';

const log = useLog();
const { send, sendAt, round } = log;

const rebuild = () => log.get(RebuildService).rebuild();
const publishCatalogue = () => log.get(CatalogueService).publish();
const eraseClient = (id) => log.get(ErasureService).eraseClient(id);
const readFpRates = (query) => log.get(FiguresService).fpRates(query);
const overview = () => log.get(FiguresService).overview();
const h1 = async () => (await overview()).heuristics.find((rule) => rule.id === H1);
const idOf = (report) => report(0, 0).client_id;

async function expire(days) {
  while (await log.get(RetentionService).expireBatch(dateOf(daysAgo(days))));
}

/** Every table but those that are no projection, so a new one is covered without being listed. */
async function projections() {
  const tables = await log.query(
    `SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public'
     AND tablename NOT IN ('events', 'secrets', 'forgotten_streams', '_prisma_migrations',
                           'webhook_cursor', 'worker_heartbeat')`,
  );
  const contents = {};
  for (const { name } of tables) {
    contents[name] = await log.query(`SELECT to_jsonb(t) AS row FROM ${name} t ORDER BY 1`);
  }
  return contents;
}

async function expectReplayToAgree(replay = rebuild) {
  const live = await projections();
  await log.query(`TRUNCATE ${Object.keys(live).join()}`);
  await replay();
  expect(await projections()).toEqual(live);
}

async function dump() {
  const [{ xml }] = await log.query(`SELECT schema_to_xml('public', true, false, '') AS xml`);
  return xml;
}

test('the log alone gives every projection again, also after erasure and retention', async () => {
  const clients = [newClient(), newClient(), newClient(), newClient(H4)];
  for (let step = 1; step <= 8; step++) {
    const reports = clients.map((report, index) =>
      report(step * 20, step * 5 * index, { epoch: step >> 2, total_tokens_saved: step * 900 }),
    );
    const sendNow = (...some) => sendAt(daysAgo(90 - step * 10), ...some);
    const fallsSilent = step < 4 ? [reports[3]] : [];
    await Promise.all([
      sendNow(reports[0], reports[1]),
      round(),
      sendNow(reports[2], reports[1], ...fallsSilent),
    ]);
  }
  await log.get(DecisionsService).decide((state) => decidePin(state, H4, { threshold: 5 }));
  for (const rows of Object.values(await projections())) expect(rows).not.toEqual([]);
  await expectReplayToAgree();

  const rates = await readFpRates({ by: 'day' });
  const deletions = [
    () => expire(65),
    () => eraseClient(idOf(clients[1])),
    () => expire(45),
    () => expire(25),
  ];
  for (const deletion of deletions) {
    const before = (await log.events()).map((event) => event.id);
    await deletion();
    expect((await log.events()).map((event) => event.id)).not.toEqual(
      expect.arrayContaining(before),
    );
    await expectReplayToAgree();
    expect(await readFpRates({ by: 'day' })).toEqual(rates);
  }
});

test('emptied projections take no report, and are rebuilt by the next start', async () => {
  const report = newClient()(40, 30);
  await send(report);
  await round();
  await expectReplayToAgree(async () => {
    await expect(send(report)).rejects.toThrow('The projections are empty');
    await Promise.all([publishCatalogue(), publishCatalogue()]);
  });
});

test('a rebuild mends damage, and misses nothing that arrives while it runs', async () => {
  const clients = Array.from({ length: 700 }, () => newClient());
  await send(...clients.map((report) => report(10, 1)));
  await log.query('UPDATE rule_counts SET fires = 0');

  let isRebuilding = true;
  let extra = 0;
  const traffic = async (report) => {
    for (let fires = 11; isRebuilding && fires < 5000; fires++, extra++)
      await send(report(fires, 1));
  };
  const rebuilt = rebuild().finally(() => (isRebuilding = false));
  await Promise.all([rebuilt, round(), ...clients.slice(0, 3).map(traffic)]);
  expect(extra).toBeGreaterThan(3);
  expect(await h1()).toMatchObject({ fires: 7000 + extra, overrides: 700 });
  await expectReplayToAgree();
});

test('an erasure or a second rebuild is refused during a rebuild', async () => {
  await log.database.$transaction(async (tx) => {
    await log.get(LocksStore).tryLockRebuild(tx);
    await log.get(LocksStore).blockDeletions(tx);
    await expect(rebuild()).rejects.toThrow('A rebuild is running');
    await expect(eraseClient(idOf(newClient()))).rejects.toThrow('A rebuild is running');
  });
});

test('any order and repetition of the reports in a round gives the same rates and params', async () => {
  const reports = [1, 2, 3].flatMap((client) => {
    const report = newClient();
    return [1, 2, 3, 4].map((step) => {
      const [fires, overrides] = [step * 10, step * 3 * client];
      return report(fires + step, overrides, {
        epoch: step % 2,
        ...atLevels([1, fires, overrides], [2, step, 0]),
      });
    });
  });
  const outcomeOf = async (deliveries) => {
    await log.reset();
    for (const report of deliveries) await send(report);
    return [await overview(), await readFpRates({ by: 'level' }), await round()];
  };
  const expected = await outcomeOf(reports);
  expect(expected[2]).toMatchObject({ version: 2 });
  const twice = fc.shuffledSubarray([...reports, ...reports], { minLength: 2 * reports.length });
  for (const deliveries of fc.sample(twice, 3))
    expect(await outcomeOf(deliveries)).toEqual(expected);
});

describe.each([
  ['an erased client', (id) => eraseClient(id)],
  ['a client that was silent for the whole retention period', () => expire(30)],
])('%s', (_who, forget) => {
  test('leaves its totals, but neither its id nor its evidence', async () => {
    const report = newClient();
    await sendAt(daysAgo(40), report(40, 30));
    expect(await dump()).toContain(idOf(report));
    await forget(idOf(report));
    expect(await dump()).not.toContain(idOf(report));
    expect(await h1()).toMatchObject({ fires: 40, overrides: 30, evidence: { clients: 0 } });
  });

  test('is not counted twice when it reports again', async () => {
    const report = newClient();
    await sendAt(daysAgo(40), report(40, 30));
    await forget(idOf(report));
    await send(report(40, 30), report(45, 31), report(3, 0, { epoch: 9 }));
    expect(await h1()).toMatchObject({ fires: 48, overrides: 31, evidence: { fires: 8 } });
    expect(await log.query('SELECT sum(invocations)::int FROM usage_counts')).toEqual([
      { sum: 2800 },
    ]);
    await expectReplayToAgree();
  });
});

test('retention keeps the marks and evidence of a client that still reports', async () => {
  const report = newClient();
  await sendAt(daysAgo(40), report(40, 30));
  await send(report(41, 30));
  await expire(30);
  expect((await log.events()).map((event) => event.type)).toEqual([
    'params_published',
    'fires_counted',
    'events_expired',
    'stream_carried',
  ]);
  await expectReplayToAgree();
  await send(report(42, 30));
  expect(await h1()).toMatchObject({
    fires: 42,
    overrides: 30,
    evidence: { fires: 42, overrides: 30 },
  });
});
