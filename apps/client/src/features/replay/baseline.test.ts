import { Meter, PriceTable, requestCost, total } from '@claude-turbo/billing';
import { defaultHeuristics, perRule } from '@claude-turbo/model-params';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { TranscriptWriter } from '../../../../../demo/transcript-writer.ts';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { runs } from '../../../../../test/rig/seed.ts';
import { sumOf } from '../../platform/sum-of.ts';
import { replay } from './replay.ts';

// Opus 5.5.
const [SHORT, LONG, READ, OUTPUT] = [5e-6, 8e-6, 0.2e-6, 20e-6];
const MODEL = 'claude-opus-5-5';
const prices = new PriceTable();

async function run(writers, login, on = []) {
  const { put } = scratchHome();
  const files = [writers].flat().map((writer, at) => put(`${at}.jsonl`, writer.toString()));
  const heuristics = perRule((id) => ({
    ...defaultHeuristics()[id],
    enabled: on.includes(id.slice(0, 2)),
  }));
  const scenarios = { only: { heuristics, keepWarmDailyUsd: 1 } };
  const totals = await replay(files, { scenarios, prices, baseline: { login, model: MODEL } });
  return { baseline: totals.baselineDollars, ...totals.scenario('only').levers.tallies };
}

/** Each request is [seconds since the last, tokens read, tokens written]. */
function recorded(ttl, ...requests) {
  const writer = new TranscriptWriter('c');
  for (const [seconds, read, written] of requests) {
    writer.usage = {
      cache_read_input_tokens: read,
      cache_creation_input_tokens: written,
      cache_creation: { [`ephemeral_${ttl}_input_tokens`]: written },
    };
    writer.wait(seconds).prompt('On.').say('Yes.');
  }
  return writer;
}

it.each([
  ['a key loses all but the shared prefix to a pause', '1h', 'key', [600, 50_000, 0], 16_000],
  ['a key hits within five minutes', '1h', 'key', [200, 50_000, 0], 50_000],
  ['a subscription hits where a key missed', '5m', 'subscription', [600, 0, 50_000], 50_000],
  ['a subscription misses after an hour', '5m', 'subscription', [4000, 9000, 41_000], 9000],
  ['a miss that no pause explains stays', '5m', 'subscription', [100, 0, 50_000], 0],
  ['a hit after the same lifetime stays', '5m', 'key', [400, 50_000, 0], 50_000],
])('in the baseline, %s', async (_name, ttl, login, second, read) => {
  const { baseline } = await run(recorded(ttl, [0, 0, 50_000], second), login);
  const write = login === 'key' ? SHORT : LONG;
  expect(baseline).toBeCloseTo((100_000 - read) * write + read * READ, 9);
});

it('no refresh mends a miss that no pause explained in the recording', async () => {
  const { C4_keep_warm } = await run(recorded('1h', [0, 0, 50_000], [400, 0, 50_000]), 'key', [
    'C4',
  ]);
  expect(C4_keep_warm.dollars).toBeCloseTo(-C4_keep_warm.fires * 50_000 * READ, 9);
});

it("the baseline compacts at Claude Code's own window, and pays for that", async () => {
  const writer = recorded('5m', [0, 0, 20_000], [0, 20_000, 350_000], [0, 370_000, 1000]);
  const summary = 20_000 * READ + 350_000 * SHORT + 5000 * OUTPUT;
  const after = 20_000 * READ + 30_000 * SHORT + 8 * (50_000 * READ + 480 * OUTPUT);
  const last = 50_000 * READ + 1000 * SHORT;
  expect((await run(writer, 'key')).baseline).toBeCloseTo(
    20_000 * SHORT + summary + after + last,
    9,
  );
});

it('C1 is credited with nothing for a compaction that Claude Code would have made at that point', async () => {
  const writer = recorded('5m', [0, 0, 20_000], [0, 20_000, 350_000], [0, 370_000, 1000]);
  expect((await run(writer, 'key', ['C1'])).C1_context_budget.dollars).toBeCloseTo(0, 9);
});

it('C5 learns from the conversations that have ended, and from no other', async () => {
  const conversation = (name, day) => {
    const writer = new TranscriptWriter(name).wait(day * 86_400).growFrom(50_000, 100);
    for (let turn = 0; turn < 4; turn++) writer.wait(600).prompt('On.').say('Yes.');
    return writer;
  };
  const firesOf = async (...days) =>
    (
      await run(
        days.map((day, at) => conversation(`c${at}`, day)),
        'key',
        ['C5'],
      )
    ).C5_cache_lifetime.fires;
  expect([await firesOf(3, 2, 1, 0), await firesOf(0, 0, 0, 0)]).toEqual([2, 0]);
});

it('what the levers are credited with is the difference between the two bills', async () => {
  const gaps = fc.array(fc.constantFrom(0, 0, 0, 280, 400, 900, 5000), {
    minLength: 1,
    maxLength: 40,
  });
  const conversation = fc.tuple(gaps, fc.integer({ min: 20_000, max: 60_000 }), fc.nat(25_000));
  const levers = fc.subarray(['C1', 'C2', 'C4', 'C5']);
  const logins = fc.constantFrom('key', 'subscription');
  const add = vi.spyOn(Meter.prototype, 'add');
  await fc.assert(
    fc.asyncProperty(
      fc.array(conversation, { minLength: 1, maxLength: 4 }),
      levers,
      logins,
      async (all, on, login) => {
        const writers = all.map(([seconds, from, step], day) =>
          seconds.reduce(
            (writer, gap) => writer.wait(gap).prompt('On.').say('Yes.'),
            new TranscriptWriter(`c${day}`).wait(day * 1e6).growFrom(from, step),
          ),
        );
        add.mockClear();
        const { baseline, ...tallies } = await run(writers, login, [...on, 'C6']);

        const price = prices.priceOf(MODEL);
        let [bill, last] = [0, undefined];
        for (const [event] of add.mock.calls) {
          const afterSummary = event.kind === 'request' && last?.output === 5000;
          if (event.usage) bill += total(requestCost(event.usage, price));
          if (event.kind === 'request') last = event.usage;
          if (afterSummary) bill += 8 * ((total(last) - last.output) * READ + 480 * OUTPUT);
        }
        const saved = sumOf(Object.values(tallies), ({ dollars }) => dollars);
        expect(Math.abs(saved - (baseline - bill))).toBeLessThan(baseline / 100);
      },
    ),
    runs(60),
  );
  add.mockRestore();
});
