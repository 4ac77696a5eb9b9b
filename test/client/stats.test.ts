import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { installedMachine, numberedLines } from '../rig/machine.ts';
import { bash, billOf, read } from '../rig/stand-in-api.ts';
import { hasTerminal, openClaude } from '../rig/terminal.ts';

const ON_THE_WIRE = [
  ['the plugin', []],
  ['the proxy', ['--proxy']],
];
const WAYS_IN = [...ON_THE_WIRE, ['hooks', ['--hooks-only']]];

/** Adds fields to the `usage` of every answer. `more` is given the request's body. */
function reportAlso(api, more) {
  api.intercept = ({ raw }, response) => {
    const end = response.end.bind(response);
    const fields = () => JSON.stringify(more(JSON.parse(raw))).slice(1, -1);
    response.end = (text) =>
      end(text.replaceAll('"usage":{', () => `"usage":{${fields() && `${fields()},`}`));
  };
}

test.each(WAYS_IN)('through %s, each large cache miss has its cause', async (_way, flags) => {
  const machine = await installedMachine({ flags });
  const { api } = machine;
  /** The stand-in forgets its cache, and our clock shows no pause. */
  const goOnCold = (...args) => {
    api.clockOffset += 7_200_000;
    return machine.claude(['Done.'], { args: ['--continue', ...args] });
  };
  await machine.claude([bash('true'), 'Done.'], { args: ['--effort', 'high'] });
  await goOnCold('--effort', 'low');
  await goOnCold('--effort', 'low');
  await goOnCold('--effort', 'low', '--model', 'claude-opus-5');
  machine.configure({ cache_lifetime_seconds: 1 });
  await machine.claude(['Done.'], { args: ['--continue', '--model', 'claude-opus-5'] });
  await new Promise((resolve) => setTimeout(resolve, 1100));
  await goOnCold('--model', 'claude-opus-5');

  const { large_cache_misses: misses } = await machine.turbo('stats', '--json');
  expect(Object.fromEntries(misses.map(({ cause, requests }) => [cause, requests]))).toEqual({
    effort: 1,
    unknown: 1,
    model: 1,
    pause: 1,
  });
  const { usage } = api.requests[1];
  const tokens = usage.cache_read_input_tokens + usage.cache_creation_input_tokens;
  expect(misses.find(({ cause }) => cause === 'effort')).toMatchObject({
    tokens,
    cost_usd: expect.closeTo((tokens * (5 - 0.2)) / 1e6, 6),
  });
  expect(await machine.turbo('stats')).toMatch(/\nA change of effort +1 +[\d,]+ +\$0\.\d\d\n/);
});

test.each(WAYS_IN)(
  'through %s, fast mode, a region and an advisor are priced',
  async (_way, flags) => {
    const machine = await installedMachine({ flags });
    const advisor = { type: 'advisor_message', model: 'claude-opus-4-7' };
    reportAlso(machine.api, ({ speed }) => ({
      speed,
      inference_geo: 'us',
      iterations: [{ ...advisor, input_tokens: 100_000, output_tokens: 4000 }],
    }));

    const env = { CLAUDE_CODE_EXTRA_BODY: '{"speed":"fast"}' };
    await machine.claude([bash('true'), bash('true'), 'Done.'], { env });

    const stats = await machine.turbo('stats', '--json');
    expect(stats.requests).toBe(3);
    expect(stats.cost_usd).toBeCloseTo(1.1 * (2 * billOf(machine.api) + 3 * 0.6), 5);
  },
);

test.each(ON_THE_WIRE)(
  "through %s, savings go on after WebSearch's own request",
  async (way, flags) => {
    async function statsAfter(call, ...answers) {
      const machine = await installedMachine({ flags });
      const file = machine.file('a.ts', numberedLines(150));
      const script = [
        read(file),
        read(file),
        call,
        ...answers,
        bash('true'),
        bash('true'),
        'Done.',
      ];
      await machine.claude(script, { tools: 'Bash,Read,WebSearch' });
      const stats = await machine.turbo('stats', '--json');
      return { ...stats, saved: stats.rules.find(({ id }) => id.startsWith('H1_')).saved_usd };
    }
    const plain = await statsAfter(bash('true'));
    const searched = await statsAfter({ name: 'WebSearch', input: { query: 'a cache' } }, 'Found.');

    expect(plain.side_requests).toEqual([]);
    expect(searched.saved / plain.saved).toBeCloseTo(1, 2);
    expect(searched.large_cache_misses).toEqual([]);
    expect(searched.side_requests).toMatchObject([
      { kind: 'web_search', requests: 1, estimated: way === 'the plugin' },
    ]);
  },
);

test.each(ON_THE_WIRE)(
  'through %s, neither a subagent nor a compaction is a side request',
  async (_way, flags) => {
    const machine = await installedMachine({ flags });
    machine.api.subagentScript = [bash('true'), 'Found.'];
    const input = { description: 'Look', prompt: 'Look around', run_in_background: false };
    await machine.claude([{ name: 'Agent', input }, 'Done.']);
    await machine.claude([], { prompt: '/compact', args: ['--continue'] });
    machine.api.clockOffset += 7_200_000;
    await machine.claude(['Done.'], { args: ['--continue'] });

    const stats = await machine.turbo('stats', '--json');
    expect(stats.side_requests).toEqual([]);
    expect(stats.large_cache_misses).toMatchObject([{ cause: 'compaction', requests: 1 }]);
  },
);

test("the organisation's rates apply, and a fault in them is named", async () => {
  const machine = await installedMachine();
  const modelPricing = { multiplier: 0.5, overrides: { 'in-house': { input: 1 } } };
  machine.put(join(machine.home, '.claude', 'remote-settings.json'), { modelPricing });
  await machine.claude([bash('true'), 'Done.']);

  expect((await machine.turbo('stats', '--json')).cost_usd).toBeCloseTo(billOf(machine.api) / 2, 5);
  expect(await machine.turbo('stats')).toContain('modelPricing.overrides.in-house');
});

describe.runIf(hasTerminal)('in a terminal', () => {
  const sent = ({ api }, text) => api.requests.filter(({ raw }) => raw.includes(text));

  test.each(ON_THE_WIRE)('%s shows what transcripts omit', async (way, flags) => {
    const settings = { env: { CLAUDE_CODE_ENABLE_PROMPT_SUGGESTION: '1' } };
    const machine = await installedMachine({ settings, flags });
    machine.api.script = [bash('true'), 'All done.', 'Run the tests', 'We mended them.'];
    const claude = await openClaude(machine);
    await claude.type('Mend the failing tests');
    await expect.poll(() => sent(machine, '[SUGGESTION MODE'), { timeout: 20_000 }).toHaveLength(1);
    await claude.type('/recap');
    await claude.waitFor('We mended them.');
    await claude.type('/exit');

    const counts = async () => {
      const { side_requests: sides } = await machine.turbo('stats', '--json');
      return Object.fromEntries(sides.map(({ kind, requests }) => [kind, requests]));
    };
    const title = sent(machine, '<session>').length;
    await expect
      .poll(counts, { timeout: 20_000 })
      .toEqual({ prompt_suggestion: 1, recap: 1, title });

    const estimated = way === 'the plugin';
    const stats = await machine.turbo('stats', '--json');
    expect(stats.requests).toBe(estimated ? 2 : machine.api.requests.length);
    const suggestions = stats.side_requests.find(({ kind }) => kind === 'prompt_suggestion');
    const billed = billOf({ requests: sent(machine, '[SUGGESTION MODE') });
    expect(suggestions.estimated).toBe(estimated);
    expect(suggestions.cost_usd / billed).toBeGreaterThan(estimated ? 0.8 : 0.999);
    expect(suggestions.cost_usd / billed).toBeLessThan(1.001);
    expect(await machine.turbo('stats')).toMatch(
      /\nPrompt suggestions +1 +(about )?\$0\.\d+\n[^]*Prompt suggestions: "promptSuggestionEnabled": false\n/,
    );
  });

  test('the setting that is named for titles stops them', async () => {
    const settings = { env: { CLAUDE_CODE_DISABLE_TERMINAL_TITLE: '1' } };
    const machine = await installedMachine({ settings });
    machine.api.script = [bash('true'), 'All done.'];
    const claude = await openClaude(machine);
    await claude.type('Mend the failing tests');
    await claude.waitFor('All done.');
    expect(sent(machine, '<session>')).toEqual([]);
  });
});
