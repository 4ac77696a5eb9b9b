import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { runs } from '../../../../../test/rig/seed.ts';
import { checkCompressOptions, compress, compressBody } from './compress.ts';

const PRESETS = ['light', 'balanced', 'aggressive'];
const TOOLS = [{ name: 'bash', input_schema: { type: 'object' } }];
const NAME = 'billing/invoices/late_payment_reminder';
const RULE = `Review the change for races, leaks and unchecked errors. ${'Quote each line that you object to. '.repeat(4)}Then give a verdict.`;

const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join('\n');
const orders = Array.from({ length: 30 }, (_, id) => ({ id, state: id === 14 ? 'failed' : 'ok' }));
const SAMPLES = {
  json: JSON.stringify(orders, null, 2),
  log: `${lines(14, (n) => `\u001b[32m10:00:${10 + n} INFO\u001b[0m served request ${n}`)}\n${lines(9, () => 'waiting for the database')}\ndone`,
  tests: `${lines(12, (n) => `--- PASS: TestOrder${n} (0.00s)`)}\n--- FAIL: TestRefund (0.01s)\nFAIL`,
  table: `| Name${' '.repeat(30)}| Use |\n| ${'-'.repeat(33)} | --- |\n${lines(4, (n) => `| a  ${n}${' '.repeat(30)}| yes |`)}`,
  code: `\`\`\`js\n${lines(12, (n) => `const a${n} = load('${NAME}');      \n`)}\n\`\`\``,
  names: lines(8, (n) => `Step ${n} calls ${NAME} again.`),
  list: lines(20, (n) => `package-${n} is at its newest version`),
  rule: RULE,
};

const user = (content) => ({ role: 'user', content });
const chat = (...texts) =>
  texts.flatMap((text) => [user(text), { role: 'assistant', content: 'Yes.' }]);
const turn = (id, content, name = 'bash', input = { command: `./run ${id}` }) => [
  { role: 'assistant', content: [{ type: 'tool_use', id, name, input }] },
  user([{ type: 'tool_result', tool_use_id: id, content }]),
];
const results = (messages, options) =>
  compress(messages, options)
    .messages.filter(({ role }) => role === 'user')
    .map(({ content }) => content[0]?.content ?? content);
const unmarked = (value) =>
  JSON.parse(JSON.stringify(value, (key, inner) => (key === 'cache_control' ? undefined : inner)));
const size = (value) => Buffer.byteLength(stringsOf(value).join(''));
const stringsOf = (value) =>
  typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(stringsOf);
function frozen(value) {
  if (typeof value === 'object' && value) Object.values(value).forEach(frozen);
  return Object.freeze(value);
}

const piece = fc.oneof(
  { weight: 5, arbitrary: fc.constantFrom(...Object.values(SAMPLES)) },
  fc.constantFrom('§1', '¤1 ¶1', '```', '```json', '😀'.repeat(150)),
  fc.string({ unit: 'grapheme' }),
);
const anyText = fc.array(piece, { minLength: 1, maxLength: 2 }).map((all) => all.join('\n'));
const UNKNOWN = { type: 'future', text: SAMPLES.names, content: SAMPLES.json };
const anyPrompt = fc.tuple(anyText, fc.boolean()).map(([text, asBlocks]) => [
  user(asBlocks ? [{ type: 'text', text }, UNKNOWN] : text),
  {
    role: 'assistant',
    content: [
      { type: 'thinking', thinking: text, signature: 's' },
      { type: 'text', text },
    ],
  },
]);
const anyCall = fc.constantFrom(
  ['bash', { command: 'go test ./...' }],
  ['bash', { command: 'cat a.json' }],
  ['Read', { file_path: '/a.json' }],
  ['query', { sql: SAMPLES.names }],
);
const anyTurn = fc
  .tuple(fc.uuid(), anyText, anyCall, fc.boolean())
  .map(([id, text, call, asBlocks]) =>
    turn(id, asBlocks ? [{ type: 'text', text }] : text, ...call),
  );
const requestOf = (steps, rest) =>
  fc.array(steps, { maxLength: 7 }).map((all) => ({ system: RULE, ...rest, messages: all.flat() }));
const withTools = requestOf(fc.oneof(anyPrompt, anyTurn), { tools: TOOLS });
const withoutTools = requestOf(anyPrompt);
const anyRequest = fc.oneof(withTools, withoutTools, requestOf(fc.oneof(anyPrompt, anyTurn)));
const anyOptions = fc.record(
  {
    preset: fc.constantFrom(...PRESETS),
    aliases: fc.constantFrom(true, { minLength: 4, minCount: 2 }),
    instructions: fc.constant({ review: RULE }),
  },
  { requiredKeys: ['preset'] },
);
const holds = (...parts) => fc.assert(fc.property(...parts), runs(60));

describe('for every conversation', () => {
  test('history is append-only, system and tools included', () => {
    holds(anyRequest, anyOptions, (request, options) => {
      const whole = unmarked(compress(request, options).request);
      for (let n = 0; n < request.messages.length; n++) {
        const start = compress({ ...request, messages: request.messages.slice(0, n) }, options);
        expect(unmarked(start.request)).toEqual({ ...whole, messages: whole.messages.slice(0, n) });
      }
    });
  });

  test('the input, replies and unknown blocks stay as they are, and no message grows', () => {
    holds(anyRequest, anyOptions, (request, options) => {
      const { messages, report } = compress(frozen(request), frozen(options));
      expect(report.stages.flatMap(({ errors }) => errors)).toEqual([]);
      expect(JSON.stringify(messages).split('"cache_control"').length).toBeLessThanOrEqual(3);
      for (const [at, original] of request.messages.entries()) {
        if (original.role === 'assistant') expect(messages[at]).toBe(original);
        if (original.content[1] === UNKNOWN) expect(messages[at].content[1]).toBe(UNKNOWN);
        expect(size(unmarked(messages[at]))).toBeLessThanOrEqual(size(original));
      }
    });
  });

  test('light leaves prompts alone, and each pointer leads to the same text', () => {
    holds(withTools, (request) => {
      const { messages } = compress(request, { cache: false });
      const shown = [];
      for (const [at, message] of messages.entries()) {
        const original = request.messages[at];
        if (message.content[0]?.type !== 'tool_result') {
          expect(message).toBe(original);
          continue;
        }
        const [text, whole] = [message, original].map((m) => stringsOf(m.content[0]).at(-1));
        const call = /^\[claude-turbo: same as .* tool call (\d+) /.exec(text)?.[1];
        expect(call ? shown[call - 1] : text).toBe(whole);
        shown.push(text);
      }
    });
  });

  test('a text with aliases holds their legend, and decodes to itself', () => {
    holds(fc.array(anyText, { maxLength: 4 }), (texts) => {
      const options = { toolFree: true, aliases: { minLength: 4, minCount: 2 } };
      const decoded = results(chat(...texts), options).map((text) => {
        const legend = /^\[claude-turbo: in this text only, (.*)\. Reply.*\]\n/.exec(text);
        if (!legend) return text;
        const names = new Map(legend[1].split(', ').map((entry) => entry.split(' = ')));
        return text
          .slice(legend[0].length)
          .replace(/[§¤¶]\d+/g, (alias) => names.get(alias) ?? alias);
      });
      expect(decoded).toEqual(texts);
    });
  });

  test('there are no aliases where there may be tools', () => {
    holds(withTools, fc.boolean(), (request, isBare) => {
      const { report } = compress(isBare ? request.messages : request, { preset: 'aggressive' });
      expect(report.stages.find(({ name }) => name === 'aliases').changes).toBe(0);
    });
  });

  test("an instruction's name comes after its text and its definition", () => {
    holds(anyRequest, anyOptions, (request, options) => {
      const { messages } = compress(request, { ...options, aliases: false });
      const sent = stringsOf(messages.filter(({ role }) => role === 'user')).join('\n');
      const [reference, definition] = ['again]', 'again:'].map((end) =>
        sent.indexOf(`"review" ${end}`),
      );
      if (reference !== -1) expect(sent.slice(0, reference)).toContain('"review" again:');
      if (definition !== -1) expect(sent.slice(0, definition)).toContain(RULE);
    });
  });

  test('a file is sent exactly, or as a pointer to the whole', () => {
    const reads = fc.constantFrom(
      ['Read', { file_path: '/a' }],
      ['fetch', { path: 'a' }],
      ['shell', { command: 'cd x && sed -n 1,90p a' }],
      ['shell', { command: ['cat', 'a'] }],
      ['bash', { command: 'grep -h . a' }],
    );
    holds(anyText, reads, anyOptions, (text, call, options) => {
      const sent = results([...turn('a', text), ...turn('b', text, ...call)], options);
      if (sent[1] === text) return;
      expect(sent).toEqual([text, expect.stringMatching(/^\[claude-turbo: same as/)]);
    });
  });

  test('a stage that throws is skipped for that whole message, and reported', () => {
    holds(fc.integer({ min: 1, max: 5 }), fc.nat(), (count, pick) => {
      const failing = pick % count;
      const blocks = ['first', 'second'].map((text) => ({ type: 'text', text }));
      const run = (text, { messageIndex }) => {
        if (messageIndex === failing && text === 'second') throw new Error('No.');
        return 'x';
      };
      const given = Array.from({ length: count }, () => user(blocks));
      const { messages, report } = compress(given, { stages: [{ name: 'mine', run }] });
      expect(messages.map(({ content }) => content[0].text)).toEqual(
        given.map((_, at) => (at === failing ? 'first' : 'x')),
      );
      expect(report.stages[0].errors).toEqual([{ messageIndex: failing, message: 'No.' }]);
    });
  });

  test('compressBody makes the same request, and keeps numbers as written', () => {
    holds(anyRequest, anyOptions, (request, options) => {
      const big = '"big": 12345678901234567890, ';
      const json = JSON.stringify(request, null, 1).replaceAll('"input": {', `"input": {${big}`);
      const { body } = compressBody(json, options);
      expect(JSON.parse(body)).toEqual(compress(JSON.parse(json), options).request);
      expect(body.split(big).length).toBe(json.split(big).length);
    });
  });
});

// A difference here breaks the history of every conversation that spans the upgrade. Keep the old
// behaviour for the stages, or give the new one a preset of its own. Never update these files.
test.each(PRESETS)('the output of %s is frozen', async (preset) => {
  const texts = Object.values(SAMPLES);
  const calls = [...texts, `${SAMPLES.list}\nand one more`, SAMPLES.json].flatMap((text, at) =>
    turn(`t${at}`, text),
  );
  const prompts = chat(...texts, `\`\`\`log\n${SAMPLES.log}\n\`\`\``, SAMPLES.list, RULE, RULE);
  const sent = [
    ...results(calls, { preset }),
    ...results(prompts, { preset, toolFree: true, instructions: { review: RULE } }),
  ];
  const originals = new Set(texts);
  const shown = sent.map((text) => (originals.has(text) ? '(unchanged)' : text));
  const golden = shown.join('\n=====\n').replaceAll('\u001b', '␛');
  await expect(golden).toMatchFileSnapshot(`./compress-golden/${preset}.txt`);
});

test('a call that is repeated at once gets its result whole', () => {
  const ask = (id) => turn(id, SAMPLES.json, 'query', {});
  const [first, second] = results([...ask('a'), ...ask('b')], { preset: 'aggressive' });
  expect(first).toContain('items left out');
  expect(second).toBe(SAMPLES.json);
});

test('what PowerShell prints of a file stays exact, and its logs do not', () => {
  const sent = (command) =>
    results(turn('a', SAMPLES.log, 'PowerShell', { command }), { preset: 'aggressive' })[0];
  expect(sent('gc app.log')).toBe(SAMPLES.log);
  expect(sent('npm run build').length).toBeLessThan(SAMPLES.log.length);
});

test('aliases end once a message brings in a tool', () => {
  const addition = { role: 'system', content: [{ type: 'tool_addition' }] };
  const messages = [user(SAMPLES.names), addition, user(SAMPLES.names)];
  const sent = results(messages, { toolFree: true, aliases: true });
  expect(sent).toEqual([expect.stringContaining('§1'), SAMPLES.names]);
});

test('nothing points to before a compaction', () => {
  const summary = { role: 'assistant', content: [{ type: 'compaction', content: 'So far.' }] };
  const messages = [...turn('a', SAMPLES.list), summary, ...turn('b', SAMPLES.list)];
  expect(results(messages)).toEqual([SAMPLES.list, SAMPLES.list]);
});

test.each([[{ minLength: NAME.length + 1 }], [{ minCount: 9 }]])(
  'aliases keep to %o',
  (aliases) => {
    expect(results(chat(SAMPLES.names), { toolFree: true, aliases })).toEqual([SAMPLES.names]);
  },
);

test('breakpoints go on the prefix and the last two turns, unless there are some', () => {
  const cache_control = { type: 'ephemeral' };
  const messages = [...turn('a', '1'), ...turn('b', '2'), ...turn('c', '3')];
  const { request } = compress({ system: 'Be brief.', messages });
  expect(request.system).toEqual([{ type: 'text', text: 'Be brief.', cache_control }]);
  const marked = request.messages.filter(({ content }) => content[0].cache_control);
  expect(marked.map(({ content }) => content[0].content)).toEqual(['2', '3']);
  expect(compress({ messages: [user('Hi')] }).request.cache_control).toEqual(cache_control);

  const json = JSON.stringify({ tools: [{ ...TOOLS[0], cache_control }], messages }, null, 3);
  expect(compressBody(json, {}).body).toBe(json);
});

test.each([
  ['a longer text', (text) => `${text}!`, 0],
  ['a blank text', () => ' ', 1],
  ['half a character', (text) => text.slice(0, 1), 1],
  ['a promise', () => Promise.reject(new Error('Late.')), 1],
  ['a change to the call', (_, { tool }) => void (tool.input.command = 'x'), 0],
])('%s from a stage has no effect', (_, run, errors) => {
  const options = { cache: false, stages: [{ name: 'mine', run }] };
  const { messages, report } = compress(turn('a', '😀 text'), options);
  expect(messages).toEqual(turn('a', '😀 text'));
  expect(report.stages[0].errors).toHaveLength(errors);
});

test('the report adds up, stage by stage', () => {
  const messages = [...turn('a', SAMPLES.json), ...turn('b', SAMPLES.json)];
  const { stages, tokensBefore, tokensAfter } = compress(messages, { preset: 'balanced' }).report;
  const [content, repeats, cache] = stages;
  expect(stages.map(({ name, changes }) => `${name} ${changes}`)).toEqual([
    'content 2',
    'repeats 1',
    'cache 2',
  ]);
  expect(tokensBefore).toBe(Math.round((2 * (SAMPLES.json.length + 21)) / 2.2));
  expect([content.tokensBefore, repeats.tokensBefore, cache.tokensAfter]).toEqual([
    tokensBefore,
    content.tokensAfter,
    tokensAfter,
  ]);
  expect(tokensAfter).toBeLessThan(tokensBefore / 2);
});

test.each([
  [{ preset: 'max' }, 'options.preset must be light, balanced or aggressive'],
  [{ alias: true }, 'options has no setting "alias"'],
  [{ aliases: { minCount: 0 } }, 'at least 2'],
  [{ instructions: { 'a"b': 'x' } }, '1 to 40 letters'],
  [{ stages: [{ name: 'mine' }] }, 'options.stages.0.run must be a function'],
  [{ stages: [{ name: 'cache', run() {} }] }, '"cache" is taken'],
  [null, 'options must be an object'],
])('%j is refused', (options, message) => {
  expect(() => checkCompressOptions(options)).toThrow(message);
});

test('what is not a conversation is refused', () => {
  expect(() => compress('Hi')).toThrow('give a list of messages');
  expect(() => compress([null])).toThrow('messages[0] is not an object');
});
