import { describe, expect, test } from 'vitest';
import { DecisionsService } from '../../apps/ingest/src/decisions/decisions.service.ts';
import { serverEvent } from '../../apps/ingest/src/event-log/events.ts';
import { ErasureService } from '../../apps/ingest/src/features/erasure/erasure.service.ts';
import { FiguresService } from '../../apps/ingest/src/features/figures/figures.service.ts';
import { RebuildService } from '../../apps/ingest/src/features/rebuild/rebuild.service.ts';
import { RetentionService } from '../../apps/ingest/src/features/retention/retention.service.ts';
import { EvidenceService } from '../../apps/ingest/src/features/retune/evidence.service.ts';
import { newSender } from '../rig/dollar-reports.ts';
import { useLog } from '../rig/event-log.ts';
import { dateOf, daysAgo, H1 } from '../rig/server-api.ts';

const log = useLog();
const { send, sendAt } = log;
const figures = () => log.get(FiguresService);
const savings = (query = {}) => figures().savings(query);
const savedByH1 = async () => (await figures().overview()).heuristics[0].saved_usd;
const readEvidence = async () => log.get(EvidenceService).read(log.database, await log.state());
const tallies = async () => (await readEvidence()).evidence[H1];

async function publish(changes) {
  const { params } = await log.state();
  const data = { ...params, ...changes(params), version: params.version + 1, cause: 'pin' };
  await log.get(DecisionsService).decide(() => [serverEvent('params_published', data)]);
}

test('dollars are counted once, net, by rule and by day', async () => {
  const report = newSender();
  const [yesterday, today] = [dateOf(daysAgo(1)), dateOf(daysAgo(0))];
  const daily = [
    { date: yesterday, bill_micros: 6e6, gains_micros: 2e6 },
    { date: today, bill_micros: 3e6, costs_micros: 1e6 },
  ];
  const first = report({ fires: 5, bill: 6, gains: 2, daily: daily.slice(0, 1) });
  const second = report({ fires: 5, bill: 9, gains: 2, costs: 1, daily });
  await send(first, second, first);
  await send(second);

  expect(await savedByH1()).toBe(1);
  expect(await savings()).toMatchObject({
    saved_usd: 1,
    cost_usd: 9,
    saved_share: 0.1,
    uncounted_usd: 0,
    days: [
      { date: yesterday, saved_usd: 2, cost_usd: 6, saved_share: 0.25 },
      { date: today, saved_usd: -1, cost_usd: 3, saved_share: -0.5 },
    ],
  });
  expect(await savings({ since: today })).toMatchObject({ saved_usd: -1, cost_usd: 3 });
});

describe('the evidence', () => {
  test('has no dollars for a client that reports none, and 0 for a rule that made none', async () => {
    await send(newSender()({ fires: 5 }));
    expect(await tallies()).toEqual([{ fires: 5, overrides: 0 }]);
    expect(await savings()).toMatchObject({ saved_usd: 0, cost_usd: 0, saved_share: null });
    await send(newSender()({ fires: 6, bill: 1 }));
    expect(await tallies()).toContainEqual({ fires: 6, overrides: 0, usd: 0 });
  });

  test('leaves out what was earned before the server took dollars', async () => {
    const report = newSender();
    await send(report({ fires: 4 }));
    await send(report({ fires: 5, bill: 90, costs: 40 }));
    await send(report({ fires: 10, bill: 91, gains: 1, costs: 40 }));
    expect(await tallies()).toEqual([{ fires: 10, overrides: 0 }]);

    await send(report({ fires: 50, bill: 99, gains: 3, costs: 40 }));
    expect(await tallies()).toEqual([{ fires: 50, overrides: 0, usd: 3 }]);
    expect(await savedByH1()).toBe(-37);
  });

  test('leaves out what was earned while the server was downgraded', async () => {
    const report = newSender();
    await send(report({ fires: 100, bill: 1, gains: 2 }), report({ fires: 102 }));
    await send(
      report({ fires: 103, bill: 80, gains: 50 }),
      report({ fires: 104, bill: 81, gains: 51 }),
    );
    expect(await tallies()).toEqual([{ fires: 104, overrides: 0, usd: 3 }]);
  });

  test('has only the dollars of its own level and window, and a probe has its own', async () => {
    const report = newSender(H1, 2);
    const moveTo = (threshold, probes = {}) =>
      publish(({ heuristics }) => ({
        heuristics: { ...heuristics, [H1]: { ...heuristics[H1], threshold } },
        probes,
      }));
    await send(report({ fires: 5, bill: 1, gains: 7 }));
    expect(await tallies()).toEqual([]);
    await moveTo(2);
    await send(report({ fires: 8, bill: 2, gains: 7, costs: 0.5 }));
    expect(await tallies()).toEqual([{ fires: 3, overrides: 0, usd: -0.5 }]);

    await moveTo(3, { [H1]: { threshold: 2, share: 1, salt: 7 } });
    await send(report({ fires: 12, bill: 3, gains: 9, costs: 0.5 }));
    const { evidence, probeEvidence } = await readEvidence();
    expect([evidence[H1], probeEvidence[H1]]).toEqual([[], [{ fires: 4, overrides: 0, usd: 2 }]]);
  });
});

test('a liar adds no more than its allowance, in however many reports and epochs', async () => {
  const liar = newSender();
  const lie = (epoch, size) => liar({ fires: 1, bill: 0, gains: size, epoch });
  await sendAt(daysAgo(1), lie(1, 5e5), lie(2, 5e5));
  await sendAt(daysAgo(1), lie(3, 1e6), lie(1, 1e6));
  expect(await savings()).toMatchObject({ saved_usd: 1000, uncounted_usd: 2.5e6 - 1000 });

  // Here only the rule claims anything.
  await send({ ...lie(4, 1e6), gains_micros: 0 });
  await send(lie(5, 1e6), newSender()({ fires: 1, bill: 30, gains: 3 }));
  expect(await savedByH1()).toBe(1503);
  expect(await savings()).toMatchObject({ saved_usd: 1003, cost_usd: 30 });
});

test('erasure, retention and a rebuild change no figure, and an erased client adds nothing again', async () => {
  const [stays, leaves, erased] = [newSender(), newSender(), newSender()];
  const early = { fires: 10, bill: 2000, gains: 400, costs: 100 };
  const last = erased(early);
  await sendAt(daysAgo(40), stays(early), leaves(early), last);
  await send(stays({ fires: 20, bill: 2010, gains: 403, costs: 100, params_version: 4 }));
  const money = async () => [await savedByH1(), { ...(await savings()), clients: 0 }];
  const before = await money();

  await log.get(ErasureService).eraseClient(last.client_id);
  while (await log.get(RetentionService).expireBatch(dateOf(daysAgo(30))));
  await send(last);
  const streams = () => log.query('SELECT to_jsonb(s) FROM client_streams s ORDER BY client_id');
  const live = await streams();
  await log.query('TRUNCATE rule_counts, usage_counts, client_streams');
  await log.get(RebuildService).rebuild();

  expect(before[0]).toBe(3 * 120 + 3);
  expect(await money()).toEqual(before);
  expect(await streams()).toEqual(live);
  expect(await tallies()).toEqual([{ fires: 20, overrides: 0, usd: 303 }]);
});
