import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PriceTable } from '@claude-turbo/billing';
import { defaultHeuristics } from '@claude-turbo/model-params';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { numberedLines, TranscriptWriter } from '../../../../../demo/transcript-writer.ts';
import { replay } from './replay.ts';

// The writer's requests are Sonnet's, with 20,000 tokens of context and five-minute writes.
const WRITE = 3.75e-6;
const READ = 0.3e-6;
const ROUND_TRIP = 20_000 * READ + 480 * 15e-6;

const folder = mkdtempSync(join(tmpdir(), 'claude-turbo-replay-'));
afterAll(() => rmSync(folder, { recursive: true }));

let login;
beforeEach(() => void (login = 'key'));

async function firesIn(...transcripts) {
  const files = transcripts.map((transcript, at) => {
    writeFileSync(join(folder, `${at}.jsonl`), transcript.toString());
    return join(folder, `${at}.jsonl`);
  });
  const heuristics = defaultHeuristics();
  heuristics.H2_large_read = { enabled: true, weight: 1, threshold: 300 };
  for (const id of ['D1_log', 'D2_diff']) heuristics[id].enabled = false;
  const options = {
    scenarios: { only: { heuristics } },
    prices: new PriceTable(),
    baseline: { login },
  };
  const { rules } = (await replay(files, options)).scenario('only');
  expect(rules.failures).toBe(0);
  return rules.fires;
}

async function onlyFire(...transcripts) {
  const fires = await firesIn(...transcripts);
  expect(fires).toHaveLength(1);
  return fires[0];
}

const long = numberedLines(900, (n) => `  post(order, step${n}Amount); // entry ${n}`.padEnd(53));
const short = long.slice(0, 120);
const start = () => new TranscriptWriter('c').prompt('Look around.');
const afterLongRead = () => start().read('/shop/long.ts', long);
const perToken = (fire) => fire.netDollars / fire.netTokens;

describe('a saving', () => {
  it('is the omitted tokens less the notice, written once and then read', async () => {
    const fire = await onlyFire(afterLongRead().say('a').say('b').say('c'));
    // 600 lines of 58 bytes with their gutter, at 2.9 bytes a token.
    expect(fire.terms.noticeTokens).toBeGreaterThan(40);
    expect(Math.abs(fire.netTokens + fire.terms.noticeTokens - 12_000)).toBeLessThan(10);
    expect(perToken(fire)).toBeCloseTo(WRITE + 2 * READ, 12);
  });

  it('is nothing when no request follows', async () => {
    expect((await onlyFire(afterLongRead())).netDollars).toBe(0);
  });

  it("follows the model of each request, and the login's cache lifetime", async () => {
    const writer = afterLongRead();
    login = 'subscription';
    writer.usage = { ...writer.usage, cache_creation_input_tokens: 2000 };
    writer.say('a').model = 'claude-opus-4-6';
    expect(perToken(await onlyFire(writer.say('b')))).toBeCloseTo(6e-6 + 0.5e-6, 12);
  });

  it.each([
    ['a compaction', (w) => w.add({ type: 'system', subtype: 'compact_boundary' })],
    ['a clear', (w) => w.prompt('<command-name>/clear</command-name>')],
    ['a rewind to before it', (w) => Object.assign(w, { parent: 'c-0' }).prompt('No, wait.')],
    ['an unmarked compaction', (w) => (w.usage = { cache_read_input_tokens: 9000 })],
  ])('ends at %s', async (_name, lose) => {
    const writer = afterLongRead().say('a').say('b');
    lose(writer);
    expect(perToken(await onlyFire(writer.say('c').say('d')))).toBeCloseTo(WRITE + READ, 12);
  });

  it('outlives a rewind to after it', async () => {
    const writer = afterLongRead().say('a');
    const { parent } = writer;
    Object.assign(writer.say('b'), { parent }).prompt('No, wait.').say('c');
    expect(perToken(await onlyFire(writer))).toBeCloseTo(WRITE + 2 * READ, 12);
  });

  it("is not carried by another agent's requests", async () => {
    const subagent = new TranscriptWriter('s', { agentId: 'a1' }).prompt('go').say('step700Amount');
    const fire = await onlyFire(`${afterLongRead().say('a')}${subagent}`);
    expect(perToken(fire)).toBeCloseTo(WRITE, 12);
  });

  it('counts once in a resumed copy, and goes on through its new requests', async () => {
    const writer = afterLongRead().say('a').say('b');
    const [original, resumed] = [writer.toString(), writer.say('c').toString()];
    expect(perToken(await onlyFire(original, resumed))).toBeCloseTo(WRITE + 2 * READ, 12);
    expect(perToken(await onlyFire(resumed, original))).toBeCloseTo(WRITE + 2 * READ, 12);
  });

  it('shrinks by what the agent read later, once however often that is copied', async () => {
    const writer = afterLongRead()
      .read('/shop/long.ts', long, { offset: 301, limit: 150 })
      .say('a');
    const fire = await onlyFire(writer, writer);
    expect(fire.overridden).toBe(false);
    expect(fire.netTokens / fire.terms.savedTokens).toBeCloseTo(0.75, 2);
  });
});

describe('an override', () => {
  it('takes the saving back, leaves the notice, and costs one round trip only', async () => {
    const writer = afterLongRead().say('See step700Amount.').read('/shop/long.ts', long).say('a');
    const fire = await onlyFire(writer, writer);
    const notice = fire.terms.noticeTokens * (WRITE + 2 * READ);
    expect(fire.netDollars).toBeCloseTo(-notice - ROUND_TRIP, 12);
  });

  it.each([
    [true, 'an omitted anchor', (w) => w.edit('/shop/long.ts', '// entry 700')],
    [false, 'a kept anchor', (w) => w.edit('/shop/long.ts', '// entry 200')],
    [true, 'an omitted identifier', (w) => w.bash('grep -r step700Amount', [])],
    [false, 'an identifier of its own', (w) => w.say('I will add step999Amount.')],
    [false, 'a name that the user gave', (w) => w.prompt('Fix step700Amount').say('step700Amount')],
    [true, 'part of a longer name', (w) => w.prompt('Fix step700Amounts').say('step700Amount')],
    [false, 'what a search found', (w) => w.bash('rg 700', [long[699]]).edit('/x', long[699])],
    [true, 'a whole Read much later', (w) => w.wait(900).read('/shop/long.ts', long)],
    [
      false,
      'a name after compaction',
      (w) => w.add({ type: 'system', subtype: 'compact_boundary' }).say('step700Amount'),
    ],
    [
      true,
      'a Write over it after compaction',
      (w) =>
        w
          .add({ type: 'system', subtype: 'compact_boundary' })
          .call('Write', { file_path: '/shop/long.ts', content: '' }, 'ok'),
    ],
  ])('is %s for %s', async (overridden, _name, goOn) => {
    expect((await onlyFire(goOn(afterLongRead()))).overridden).toBe(overridden);
  });

  it.each([
    [true, '/shop/src/part350/index.ts'],
    [false, '/shop/src/part3/index.ts'],
  ])('is %s for a Read of %s after a listing was cut', async (overridden, path) => {
    const listing = numberedLines(400, (n) => `./src/part${n}/index.ts`);
    const fire = await onlyFire(start().bash('find . -type f', listing).read(path, ['x']));
    expect(fire).toMatchObject({ ref: { rule: 'H7_recursive_listing' }, overridden });
  });

  it('is seen in the full form of an omitted short hash', async () => {
    const log = numberedLines(200, (n) => `${(0xabc0000 + n).toString(16)} Mend fault number ${n}`);
    const writer = start().bash('git log --oneline', log).bash('git show abc00c8e91', []);
    expect((await onlyFire(writer)).overridden).toBe(true);
  });
});

describe('a repeat', () => {
  const changed = short.with(60, 'something else');
  const readTwice = (path, second) => start().read(path, short).read(path, second);
  const searchTwice = (command, second) => start().bash(command, short).bash(command, second);

  it.each([
    [['H1_redundant_read'], 'an equal Read', readTwice('/shop/a.ts', short)],
    [[], 'a Read that differs', readTwice('/shop/a.ts', changed)],
    [[], 'a Read of a blanked path', readTwice('/shop/REDACTED.ts', short)],
    [['H5_redundant_search'], 'an equal search', searchTwice('grep -r post src', short)],
    [[], 'a search that differs', searchTwice('grep -r post src', changed)],
    [[], 'a blanked search', searchTwice('grep -r REDACTED src', short)],
    [
      [],
      'a Read after a clear',
      start().read('/a', short).prompt('<command-name>/clear</command-name>').read('/a', short),
    ],
  ])('fires %j for %s', async (rules, _name, writer) => {
    expect((await firesIn(writer)).map((fire) => fire.ref.rule)).toEqual(rules);
  });
});

describe('a narrowed test run', () => {
  const passes = numberedLines(300, (n) => `tests/test_cart.py::test_case_${n} PASSED`);
  const failing = [
    ...passes,
    '=== short test summary info ===',
    'FAILED tests/test_cart.py::test_total - assert 1 == 2',
    '=== 1 failed, 300 passed in 0.52s ===',
  ];
  const afterFailure = () => start().bash('pytest', failing, true).edit('/shop/cart.py', 'x');

  it('is credited with nothing, and pays for its notice', async () => {
    const fire = await onlyFire(afterFailure().bash('pytest', failing, true).say('a'));
    expect(fire.overridden).toBe(false);
    expect(fire.terms.noticeTokens).toBeGreaterThan(20);
    expect(fire.netDollars).toBeCloseTo(-fire.terms.noticeTokens * WRITE, 12);
  });

  it('is overridden when the recorded run passed', async () => {
    expect((await onlyFire(afterFailure().bash('pytest', passes))).overridden).toBe(true);
  });
});

it('a fire that two rules share is overridden for both, and its money is counted once', async () => {
  const source = numberedLines(900, (n) =>
    n % 50 ? `// ${'remark '.repeat(7)}${n}` : `function part${n}() {}`,
  );
  source[700] = '// See hiddenName.';
  const writer = start().read('/shop/big.ts', source).say('It rests on hiddenName.');

  const [cut, outline] = await firesIn(writer);

  expect([cut.ref.rule, outline.ref.rule]).toEqual(['H2_large_read', 'D5_code']);
  expect([cut.overridden, outline.overridden]).toEqual([true, true]);
  expect(cut.netDollars).toBeLessThan(-ROUND_TRIP);
  expect(outline.netDollars).toBeCloseTo(0, 12);
});
