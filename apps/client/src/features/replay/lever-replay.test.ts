import { PriceTable, requestCost, total } from '@claude-turbo/billing';
import { perRule, defaultHeuristics } from '@claude-turbo/model-params';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { numberedLines, TranscriptWriter } from '../../../../../demo/transcript-writer.ts';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { runs } from '../../../../../test/rig/seed.ts';
import { replay } from './replay.ts';

// Sonnet 4.5, with five-minute writes.
const [WRITE, READ, OUTPUT] = [3.75e-6, 0.3e-6, 15e-6];
const roundTrip = (context) => context * READ + 480 * OUTPUT;
const IDS = {
  H1: 'H1_redundant_read',
  C1: 'C1_context_budget',
  C2: 'C2_tool_prefix',
  C3: 'C3_cold_clear',
  C4: 'C4_keep_warm',
};

/** Replays with only the named rules on. */
async function run(
  names,
  transcripts,
  { keepWarmDailyUsd = 1, login = 'key', way = 'plugin' } = {},
) {
  const { put } = scratchHome();
  const files = [transcripts].flat().map((text, at) => put(`${at}.jsonl`, text.toString()));
  const on = names.map((name) => IDS[name]);
  const only = perRule((id) => ({ ...defaultHeuristics()[id], enabled: on.includes(id) }));
  const prices = new PriceTable();
  const scenarios = { only: { heuristics: only, keepWarmDailyUsd, way } };
  const totals = await replay(files, { scenarios, prices, baseline: { login } });
  const { rules, levers } = totals.scenario('only');
  const costs = Array.from(totals.requests.all(), ({ usage, model }) =>
    total(requestCost(usage, prices.priceOf(model))),
  );
  return {
    ...Object.fromEntries(names.map((name) => [name, levers.tallies[IDS[name]]])),
    totals,
    fires: rules.fires,
    recorded: costs.reduce((a, b) => a + b, 0),
  };
}

const talk = (from, step, common) =>
  new TranscriptWriter('c', common).growFrom(from, step).prompt('Go.');
const says = (writer, count) => Array.from({ length: count }).reduce((w) => w.say('On.'), writer);
const pause = (writer, seconds) => writer.wait(seconds).prompt('Back.');
/** 10,000 tokens as a Read, gutter included. */
const tenK = ['x'.repeat(28_998)];
const reads = (writer, count) =>
  numberedLines(count, (n) => `/shop/${n}`).reduce((w, path) => w.read(path, tenK), writer);

describe('with everything off', () => {
  it('the model gives the recorded bill, whatever the growth and the gaps', async () => {
    const gaps = fc.array(fc.constantFrom(0, 100, 400, 5000), { minLength: 1, maxLength: 20 });
    const sizes = [fc.integer({ min: 2000, max: 90_000 }), fc.nat(14_000)];
    await fc.assert(
      fc.asyncProperty(gaps, ...sizes, async (seconds, from, step) => {
        const writer = seconds.reduce((w, gap) => pause(w, gap).say('On.'), talk(from, step));
        const { totals, recorded } = await run([], writer);
        expect(totals.baselineDollars).toBeCloseTo(recorded, 9);
      }),
      runs(30),
    );
  });

  it('the model works out the reads, and does not copy them', async () => {
    // Each recorded request writes 1,000 tokens to a context that does not grow.
    const { totals, recorded } = await run([], says(new TranscriptWriter('c'), 2));
    expect(recorded - totals.baselineDollars).toBeCloseTo(1000 * (WRITE - READ), 12);
  });

  it('the bill is split among the prefix, idle misses and tools', async () => {
    const writer = pause(reads(talk(20_000, 10_000), 1).say('a').say('b'), 400).say('c');
    const { spending } = (await run([], writer)).totals;
    expect(spending.prefixDollars).toBeCloseTo(20_000 * 2 * (WRITE + READ), 12);
    expect(spending.idle).toEqual({
      requests: 1,
      dollars: expect.closeTo(40_000 * (WRITE - READ), 12),
    });
    expect(spending.byTool.get('Read')).toBeCloseTo(10_000 * (2 * WRITE + READ), 12);
  });
});

describe('C1', () => {
  // Contexts of 20k, 70k, 120k, 170k and 220k. The fourth is past 167k, and becomes 50k.
  const long = (count = 5) => says(talk(20_000, 50_000), count);
  const charges = 5000 * OUTPUT + 20_000 * READ + 30_000 * WRITE + 8 * roundTrip(50_000);

  it('pays the fixed charges, and then carries less', async () => {
    const { C1 } = await run(['C1'], long());
    expect(C1).toMatchObject({ fires: 1, overrides: 0, tokens: 120_000 });
    expect(C1.dollars).toBeCloseTo(120_000 * READ - charges, 12);
  });

  it.each([
    [166_999, 0],
    [167_000, 1],
  ])('at %i tokens compacts %i times', async (tokens, fires) => {
    expect((await run(['C1'], says(talk(20_000, tokens - 20_000), 2))).C1.fires).toBe(fires);
  });

  it('saves nothing more after a recorded compaction', async () => {
    const writer = long().add({ type: 'system', subtype: 'compact_boundary' });
    const { C1 } = await run(['C1'], says(writer.growFrom(60_000, 1000), 9));
    expect(C1.dollars).toBeCloseTo(120_000 * READ - charges, 12);
  });

  it('counts once in a resumed copy, and goes on through its new requests', async () => {
    const { C1 } = await run(['C1'], [long(), long(6)]);
    expect(C1.fires).toBe(1);
    expect(C1.dollars).toBeCloseTo(2 * 120_000 * READ - charges, 12);
  });

  it.each([
    [8, 0],
    [9, 1],
  ])('with %i files read again has %i overrides', async (again, overrides) => {
    const writer = reads(talk(20_000, 10_000), 15).say('Compacted.');
    expect((await run(['C1'], reads(writer, again).say('a'))).C1).toMatchObject({
      fires: 1,
      overrides,
    });
  });

  it('takes back what a rule saved by pointing at text that is now gone', async () => {
    const again = (path) => reads(talk(20_000, 10_000), 15).say('a').read(path, tenK).say('b');
    const [pointing, fresh] = [
      await run(['H1', 'C1'], again('/shop/1')),
      await run(['H1', 'C1'], again('/new')),
    ];
    expect(pointing.fires[0].netDollars).toBeGreaterThan(0.03);
    expect(pointing.fires[0].netDollars + pointing.C1.dollars).toBeCloseTo(fresh.C1.dollars, 9);
  });
});

describe('C2', () => {
  it('leaves its tokens out of every write and read of the prefix', async () => {
    const { C2 } = await run(['C2'], pause(says(talk(20_000, 1000), 3), 400).say('a'));
    expect(C2.tokens / (14_600 / 2.9)).toBeCloseTo(1, 1);
    expect(C2.dollars).toBeCloseTo(C2.tokens * 2 * (WRITE + READ), 12);
  });

  it('pays to write the prefix that the recording read, once long conversations make that worth it', async () => {
    const [long, later] = [
      says(talk(20_000, 0), 40),
      new TranscriptWriter('d').wait(9000).say('a'),
    ];
    const before = (await run(['C2'], long)).C2;
    const { C2 } = await run(['C2'], [long, later]);
    const tokens = C2.tokens - before.tokens;
    expect(C2.dollars - before.dollars).toBeCloseTo(16_000 * READ - (16_000 - tokens) * WRITE, 12);
    expect((await run(['C2'], later)).C2).toMatchObject({ fires: 0, dollars: 0 });
  });

  it('leaves that loss to the proxy, which pays it with or without C2', async () => {
    const { totals } = await run([], new TranscriptWriter('c').say('a'), { way: 'proxy' });
    expect(totals.scenario('only').levers.otherDollars).toBeCloseTo(-16_000 * (WRITE - READ), 12);
  });

  it('takes at most 30% of the first request, and two tools from a subagent', async () => {
    expect((await run(['C2'], says(talk(10_000, 0), 2))).C2.tokens).toBe(3000);
    const subagent = new TranscriptWriter('s', { agentId: 'a' })
      .wait(9)
      .growFrom(20_000, 0)
      .say('a');
    const { C2 } = await run(['C2'], [says(talk(10_000, 0), 2), subagent]);
    expect((C2.tokens - 3000) / (4150 / 2.9)).toBeCloseTo(1, 1);
  });

  it('pays a round trip and the schema when a deferred tool is called', async () => {
    const writer = talk(20_000, 0).call('ListAgents', {}, 'none').call('ListAgents', {}, 'none');
    const { C2 } = await run(['C2'], writer.say('a'));
    const left = C2.tokens - Math.round(1963 / 2.9);
    const saved = C2.tokens * (WRITE + READ) - (C2.tokens - left) * WRITE + left * READ;
    expect(C2).toMatchObject({ fires: 1, overrides: 1 });
    expect(C2.dollars).toBeCloseTo(saved - roundTrip(20_000 - left), 12);
  });

  it('stops deferring a tool that this user keeps calling', async () => {
    const user = numberedLines(5, (n) =>
      new TranscriptWriter(`c${n}`).growFrom(20_000, 0).call('Workflow', {}, 'ok').say('a'),
    );
    expect((await run(['C2'], user)).C2).toMatchObject({ fires: 5, overrides: 2 });
  });
});

describe('C3', () => {
  // The request after the break holds 180k tokens, with 15 results of which 10 are kept.
  const afterBreak = (seconds) => pause(reads(talk(20_000, 10_000), 15).say('a'), seconds).say('b');

  it('saves four fifths of the old results, less three round trips', async () => {
    const { C3 } = await run(['C3'], afterBreak(400).say('c'));
    expect(C3).toMatchObject({ fires: 5, overrides: 0, tokens: 40_000 });
    expect(C3.dollars).toBeCloseTo(40_000 * (WRITE + READ) - 3 * roundTrip(140_000), 12);
  });

  it('clears the inputs of old edits too', async () => {
    const input = { file_path: '', content: 'x'.repeat(29_000) };
    const writes = numberedLines(15, String).reduce(
      (w) => w.call('Write', input, ''),
      talk(20_000, 10_000),
    );
    expect((await run(['C3'], pause(writes.say('a'), 400).say('b'))).C3.tokens).toBe(40_000);
  });

  it('waits for a cold cache', async () => {
    expect((await run(['C3'], afterBreak(200))).C3).toMatchObject({ fires: 0, dollars: 0 });
  });

  it('is overridden for each cleared Read whose file is read again', async () => {
    const writer = reads(afterBreak(400), 2).read('/shop/1', tenK).read('/shop/9', tenK).say('c');
    expect((await run(['C3'], writer)).C3.overrides).toBe(2);
  });

  it('has nothing left to clear after C1, and no cold cache after C4', async () => {
    expect((await run(['C1', 'C3'], afterBreak(400))).C3).toMatchObject({ fires: 0, dollars: 0 });
    expect((await run(['C3', 'C4'], afterBreak(400))).C3.fires).toBe(0);
  });
});

describe('C4', () => {
  const withGap = (seconds, common) => pause(talk(50_000, 0, common).say('a'), seconds).say('b');
  const refresh = 50_000 * READ;

  it.each([
    ['too short to refresh', 100, 2, 2, -2 * refresh],
    ['that the cache would have outlasted', 280, 3, 3, -3 * refresh],
    ['that one refresh bridges', 400, 3, 2, 50_000 * (WRITE - READ) - 3 * refresh],
    ['too long for two', 900, 4, 4, -4 * refresh],
  ])(
    'pays for the two refreshes at the end, and for a gap %s',
    async (_, gap, fires, overrides, net) => {
      const { C4 } = await run(['C4'], withGap(gap));
      expect(C4).toMatchObject({ fires, overrides, dollars: expect.closeTo(net, 12) });
    },
  );

  it('keeps to the daily cap', async () => {
    expect((await run(['C4'], withGap(900), { keepWarmDailyUsd: 1.5 * refresh })).C4.fires).toBe(1);
    expect((await run(['C4'], withGap(400), { keepWarmDailyUsd: 0 })).C4).toMatchObject({
      fires: 0,
      dollars: 0,
    });
  });

  it('is not for a subagent, nor for a subscriber', async () => {
    const nothing = { fires: 0, dollars: 0 };
    expect((await run(['C4'], withGap(400, { agentId: 'a' }))).C4).toMatchObject(nothing);
    expect((await run(['C4'], withGap(4000), { login: 'subscription' })).C4).toMatchObject(nothing);
  });

  it('goes on for as long as a tool is at work', async () => {
    const call = { type: 'tool_use', id: 'slow', name: 'Bash', input: { command: 'make' } };
    const result = { type: 'tool_result', tool_use_id: 'slow', content: 'ok' };
    const writer = talk(50_000, 0).say('a');
    writer.records.at(-1).message.content = [call];
    writer.wait(1200).add({ type: 'user', message: { role: 'user', content: [result] } });
    const { C4 } = await run(['C4'], writer.say('b'));
    expect(C4).toMatchObject({ fires: 6, overrides: 2 });
    expect(C4.dollars).toBeCloseTo(50_000 * (WRITE - READ) - 6 * refresh, 12);
  });
});
