import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import OpenAI from 'openai';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { newMachine } from '../rig/machine.ts';
import { data, sendError, startStandInOpenAi } from '../rig/stand-in-openai.ts';
import { zstdOf } from '../rig/zstd.ts';

const PASSES = Array.from({ length: 200 }, (_, n) => ` ✓ cart.test.js > total of order ${n} 1ms\n`);
const LOG = ` RUN  v4.0.0 /shop\n${PASSES.join('')} × a refund 3ms\n   → expected 70 to be 71\n`;
const TOOLS = ['run', 'open_file'];
const runTests = { name: 'run', input: { command: 'npx vitest run' } };
const pathIn = (text) => /Whole log: (\S+)]/.exec(text)[1];

/** One turn in each format: the items to add to the history, and the id of any call among them. */
const FORMATS = {
  'Chat Completions': {
    async ask(openai, messages, { stream, tools = TOOLS, ...fields }, options) {
      const body = {
        model: 'gpt-5.5',
        messages,
        tools: tools.map((name) => ({ type: 'function', function: { name } })),
        ...fields,
      };
      const { completions } = openai.chat;
      const reply = await (stream
        ? completions
            .stream({ ...body, stream_options: { include_usage: true } }, options)
            .finalChatCompletion()
        : completions.create(body, options));
      const { message } = reply.choices[0];
      return { items: [message], callId: message.tool_calls?.[0].id };
    },
    resultOf: (tool_call_id, content) => ({ role: 'tool', tool_call_id, content }),
    open: (openai) => openai.chat.completions.create({ model: 'x', messages: [], stream: true }),
  },
  Responses: {
    async ask(openai, input, { stream, tools = TOOLS, ...fields }, options) {
      const body = {
        model: 'gpt-5.5',
        input,
        tools: tools.map((name) => ({ type: 'function', name })),
        ...fields,
      };
      const { responses } = openai;
      const { output, id } = await (stream
        ? responses.stream(body, options).finalResponse()
        : responses.create(body, options));
      return { items: output, callId: output.at(-1).call_id, id };
    },
    resultOf: (call_id, output) => ({ type: 'function_call_output', call_id, output }),
    open: (openai) => openai.responses.create({ model: 'x', input: [], stream: true }),
  },
};

let machine, api;
const endings = [];
let conversations = 0;

beforeAll(async () => {
  api = await startStandInOpenAi();
  const tool_kinds = { shell: ['run'], read: ['open_file'] };
  const config = { openai_upstream_url: api.url, tool_kinds };
  machine = await newMachine({ config, onEnd: (end) => endings.push(end, api.close) });
  machine.configure({ upstream_url: machine.api.url });
  await machine.turbo('start');
});
afterAll(() => Promise.all(endings.map((end) => end())));
beforeEach(() => void Object.assign(api, { requests: [], results: [], intercept: undefined }));

const baseOfProxy = () => `http://127.0.0.1:${machine.port}/v1`;
const newClient = (options) =>
  new OpenAI({ apiKey: 'sk-dummy', organization: null, project: null, maxRetries: 0, ...options });
const newPrompt = () => [{ role: 'user', content: `Task ${++conversations}` }];

/** Each gives a client, and a way to make it save what it has counted. */
const WAYS = {
  'the proxy': () => ({ openai: newClient({ baseURL: baseOfProxy() }), home: machine.turboHome }),
  "the SDK's fetch"() {
    const packed = join(machine.client, '..', '..', 'lib', 'node_modules', 'claude-turbo');
    const home = join(machine.root, `sdk-${++conversations}`);
    const turbo = createRequire(import.meta.url)(packed).createTurbo({
      home,
      config: { tool_kinds: { shell: ['run'], read: ['open_file'] } },
    });
    return { openai: newClient({ baseURL: `${api.url}/v1`, fetch: turbo.fetch }), home, turbo };
  },
};

async function statsIn({ home, turbo }) {
  await turbo?.flush();
  const env = { CLAUDE_TURBO_HOME: home };
  return JSON.parse((await machine.tryTurbo(['stats', '--json'], { env })).stdout);
}

const COMBINATIONS = Object.keys(WAYS).flatMap((way) =>
  Object.keys(FORMATS).map((name) => [name, way]),
);

describe.for(COMBINATIONS)('%s through %s', ([name, wayName]) => {
  const { ask, resultOf, open } = FORMATS[name];

  test.for([true, false])(
    'a log is shortened for good, and usage is metered (stream: %s)',
    async (stream) => {
      const way = WAYS[wayName]();
      const before = await statsIn(way);
      const history = newPrompt();
      const settings = {
        stream,
        future_field: { nested: [1, null] },
        instructions: 'x'.repeat(6000),
      };
      const outputs = [
        () => LOG,
        () => 'ok',
        () => readFileSync(pathIn(api.results[0].text), 'utf8'),
      ];
      const fetching = ([log]) => ({ name: 'open_file', input: { path: pathIn(log.text) } });
      api.script = [runTests, { name: 'run', input: { command: 'true' } }, fetching];
      for (const outputOf of outputs) {
        const { items, callId } = await ask(way.openai, history, settings);
        history.push(...items, resultOf(callId, outputOf()));
      }
      await ask(way.openai, history, settings);

      const [log, , fetched] = api.results;
      expect(log.text.length).toBeLessThan(LOG.length / 5);
      expect(log.text).toContain('expected 70 to be 71');
      expect(fetched.text).toBe(LOG);
      const last = api.requests.at(-1);
      expect(last.body.future_field).toEqual(settings.future_field);
      expect(last.headers.authorization).toBe('Bearer sk-dummy');
      for (const { history: sent } of api.requests)
        expect(last.history.slice(0, sent.length)).toEqual(sent);

      const after = await statsIn(way);
      const sum = (key) => api.requests.reduce((total, { usage }) => total + usage[key], 0);
      expect(sum('cached')).toBeGreaterThan(0);
      const millionths =
        5 * (sum('input') - sum('cached')) + 0.5 * sum('cached') + 30 * sum('output');
      expect(after.cost_usd - before.cost_usd).toBeCloseTo(millionths / 1e6, 5);
      const overridesIn = ({ rules }) => rules.find(({ id }) => id === 'D1_log')?.overrides ?? 0;
      expect(overridesIn(after) - overridesIn(before)).toBe(1);
    },
  );

  test('an error arrives as it is, after one request', async () => {
    let requests = 0;
    api.intercept = (_seen, response) => {
      requests++;
      sendError(response.setHeader('retry-after', '7'), 429, 'Slow down.');
      return true;
    };
    const error = await ask(WAYS[wayName]().openai, newPrompt(), {}).catch((caught) => caught);
    expect(error).toBeInstanceOf(OpenAI.RateLimitError);
    expect([error.error.message, error.headers.get('retry-after'), requests]).toEqual([
      'Slow down.',
      '7',
      1,
    ]);
  });

  test('an unknown event is relayed at once, and a cancellation reaches the API', async () => {
    const event = { type: 'future.event', choices: [], more: [1] };
    let closed;
    api.intercept = (_seen, response) => {
      closed = once(response, 'close');
      response.writeHead(200, { 'content-type': 'text/event-stream' }).write(data(event));
      return true;
    };
    const seen = [];
    for await (const part of await open(WAYS[wayName]().openai)) if (seen.push(part)) break;
    await closed;
    expect(seen).toEqual([event]);
  });

  test('a cancellation before any answer reaches the API', async () => {
    const cancel = new AbortController();
    let closed;
    api.intercept = (_seen, response) => {
      closed = once(response, 'close');
      cancel.abort();
      return true;
    };
    const asked = ask(WAYS[wayName]().openai, newPrompt(), {}, { signal: cancel.signal });
    await expect(asked).rejects.toBeInstanceOf(OpenAI.APIUserAbortError);
    await closed;
  });

  test('an edit that the API refuses is withdrawn', async () => {
    const { openai } = WAYS[wayName]();
    api.script = [runTests];
    const history = newPrompt();
    const { items, callId } = await ask(openai, history, {});
    api.intercept = ({ raw }, response) =>
      raw.includes('[claude-turbo') && !sendError(response, 400, 'No.');
    await ask(openai, [...history, ...items, resultOf(callId, LOG)], {});
    expect(api.results[0].text).toBe(LOG);
  });
});

describe('the proxy', () => {
  const { ask, resultOf } = FORMATS.Responses;
  const post = (body, headers) =>
    fetch(`${baseOfProxy()}/responses`, { method: 'POST', body, headers });

  /** Written as no serializer would write it. */
  const bodyWith = (id, name, output, input = runTests.input) =>
    `{ "seed": 9007199254740993,"tools":[{"name":"${name}"}],\n"input": [{"role":"user","content":"\\u0067o ${id}"},
    {"type":"function_call","call_id":"${id}","name":"${name}","arguments":${JSON.stringify(JSON.stringify(input))}},
    {"output" : ${JSON.stringify(output)},"type":"function_call_output","call_id":"${id}"} ], "top_p":1.0}`;

  test('changes no byte but the result, and makes the same edit after a crash', async () => {
    const body = bodyWith('exact', 'run', LOG);
    await (await post(body)).text();
    await machine.crashAndRecover();
    await (await post(body)).text();
    const expected = bodyWith('exact', 'run', api.requests[0].history[2].output);
    expect(expected.length).toBeLessThan(body.length / 5);
    expect(api.requests.map(({ raw }) => String(raw))).toEqual([expected, expected]);
  });

  test("gives an unknown client's tools only the cuts that lose nothing", async () => {
    await (await post(bodyWith('unknown', 'bash', `${LOG}${'same line\n'.repeat(500)}`))).text();
    const { output } = api.requests[0].history[2];
    expect(output.startsWith(LOG)).toBe(true);
    expect(output.length).toBeLessThan(LOG.length + 200);
  });

  test("reads Codex's zstd, and sends a body with nothing to change as it came", async () => {
    const headers = { 'content-encoding': 'zstd', originator: 'codex_exec', 'thread-id': 't' };
    const withLog = (id, cmd) => zstdOf(bodyWith(id, 'exec_command', LOG, { cmd }));
    const bodies = [withLog('zstd1', 'cat test.log'), withLog('zstd2', 'npx vitest run')];
    for (const body of bodies) await (await post(body, headers)).text();
    expect(api.requests[0].raw).toEqual(bodies[0]);
    expect(api.requests[1].history[2].output).toContain('Whole log: ');
    expect(await machine.turbo('stats', '--by', 'agent')).toMatch(/^codex +2 /im);
  });

  test('follows a conversation whose history the API holds', async () => {
    const { openai } = WAYS['the proxy']();
    api.script = [runTests];
    const first = await ask(openai, newPrompt(), {});
    const before = (await machine.turbo('stats', '--json')).saved_usd;
    await ask(openai, [resultOf(first.callId, LOG)], { previous_response_id: first.id });
    expect(api.results[0].text).toContain('Whole log: ');
    expect((await machine.turbo('stats', '--json')).saved_usd).toBeGreaterThan(before);
  });

  test('names a model that has no price', async () => {
    await ask(WAYS['the proxy']().openai, newPrompt(), { model: 'gpt-6.3-astra' });
    expect(await machine.turbo('stats')).toMatch(/No price is known for[^]*gpt-6\.3-astra/);
  });

  test('answers a WebSocket upgrade with 426', async () => {
    const headers = { connection: 'Upgrade', upgrade: 'websocket' };
    const [response] = await once(
      request(`${baseOfProxy()}/responses`, { headers }).end(),
      'response',
    );
    expect(response.resume().statusCode).toBe(426);
  });

  test('has kept all of this out of the counters that tune the rules, and away from upstream_url', async () => {
    await (await post(bodyWith('counted', 'run', LOG))).text();
    const { rules } = await machine.turbo('stats', '--json');
    expect(rules.find(({ id }) => id === 'D1_log').fires).toBeGreaterThan(0);
    expect(await machine.countsOf('D1_log')).toEqual({ fires: 0, overrides: 0 });
    expect(machine.api.requests).toEqual([]);
  });
});
