import { describe, expect, test } from 'vitest';
import { FiguresService } from '../../apps/ingest/src/features/figures/figures.service.ts';
import { RebuildService } from '../../apps/ingest/src/features/rebuild/rebuild.service.ts';
import { newSender } from '../rig/dollar-reports.ts';
import { useLog } from '../rig/event-log.ts';
import { createDatabase, query } from '../rig/postgres.ts';
import { dateOf, daysAgo, H1, serverForTest } from '../rig/server-api.ts';

describe('in the log', () => {
  const log = useLog();
  const clients = (query = {}) => log.get(FiguresService).clients(query);

  test.each([[[45, 2, 2, 2, 2]], [[2, 2, 2, 2, 45]]])(
    'released clones with %j overrides are flagged, and move nothing',
    async (counts) => {
      const clone = newSender();
      const reports = counts.map((overrides) => clone({ fires: 100, overrides, seq: 7 }));
      for (const report of reports) await log.send(report);
      await log.get(RebuildService).rebuild();

      expect(await clients()).toMatchObject({
        shared_ids: 1,
        shared: [{ client_id: reports[0].client_id, last_seen: dateOf(daysAgo(0)) }],
      });
      expect((await log.round()).changes).toEqual([]);
    },
  );

  test('an id is flagged for counters that fall or cross, and not for repeats, delays or resets', async () => {
    const cases = [
      [1, { fires: 9, seq: 1 }, { fires: 5, seq: 2 }],
      [1, { fires: 5, seq: 2 }, { fires: 9, seq: 1 }],
      [1, { fires: 9, seq: undefined }, { fires: 5, overrides: 1, seq: undefined }],
      [0, { fires: 9, seq: 2 }, { fires: 9, seq: 2 }, { fires: 5, seq: 1 }, { fires: 9, seq: 3 }],
      [0, { fires: 9 }, { fires: 1, epoch: 2 }, { fires: 10 }],
      // A downgraded client leaves the rules that it does not know out of its sums.
      [0, { fires: 9, total_interceptions: 20 }, { fires: 10 }],
    ];
    for (const [flagged, ...steps] of cases) {
      const before = (await clients()).shared_ids;
      await log.send(...steps.map(newSender()));
      expect((await clients()).shared_ids - before, JSON.stringify(steps)).toBe(flagged);
    }
  });

  test('an id is flagged when two of its epochs go on side by side', async () => {
    const report = newSender();
    await log.sendAt(daysAgo(3), report({ fires: 1 }));
    await log.sendAt(daysAgo(2), report({ fires: 1, epoch: 2 }));
    await log.sendAt(daysAgo(1), report({ fires: 2, epoch: 2 }));
    expect((await clients()).shared_ids).toBe(0);
    await log.send(report({ fires: 2 }));
    expect(await clients()).toMatchObject({ clients: 1, shared_ids: 1 });
  });

  test('each client counts once, under the versions that it last ran', async () => {
    const [idle, reset, released, gone] = [newSender(), newSender(), newSender(), newSender()];
    const work = { fires: 1, bill: 1 };
    const late = idle(work);
    await log.sendAt(daysAgo(9), gone(work));
    await log.sendAt(daysAgo(1), late, reset(work), released({ fires: 1, version: '0.1.0' }));
    await log.send(
      idle({ ...work, params_version: 3 }),
      reset({ ...work, epoch: 2, params_version: 2 }),
    );
    await log.send(late);

    expect(await clients()).toMatchObject({
      clients: 3,
      params_versions: [3, 2, null].map((version) => ({ version, clients: 1 })),
      client_versions: [
        { version: '0.3.0', clients: 2 },
        { version: '0.1.0', clients: 1 },
      ],
    });
    expect((await clients({ since: dateOf(daysAgo(9)) })).clients).toBe(4);
  });
});

test("a newer client's known counters are counted, and nothing else of it is stored", async () => {
  const DATABASE_URL = await createDatabase();
  const server = await serverForTest({ DATABASE_URL });
  const counts = {
    heuristic_totals: { [H1]: 4, Z9_novel: 3 },
    heuristic_overrides: { Z9_novel: 1 },
  };
  const heuristic_levels = { Z9_novel: [{ threshold: 1, fires: 3, overrides: 1 }] };
  const daily = [{ date: dateOf(daysAgo(0)), ...counts }];
  for (const version of ['0.2.0-dev', '0.2.1-novel.3+novel']) {
    await server.send(newSender()({ fires: 4, version, ...counts, heuristic_levels, daily }));
  }

  expect(await server.rule(H1)).toMatchObject({ fires: 8 });
  expect((await server.admin('GET', 'clients')).client_versions).toEqual([
    { version: '0.2.0-dev', clients: 1 },
    { version: '0.2.1', clients: 1 },
  ]);
  const [{ xml }] = await query(
    DATABASE_URL,
    `SELECT schema_to_xml('public', true, false, '') AS xml`,
  );
  expect(xml).not.toContain('novel');
});
