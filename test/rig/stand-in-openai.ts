import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { decompress } from 'fzstd';

/** The API caches a prefix of at least this many tokens, in steps of 128. */
const SMALLEST_CACHED = 1024;

const newId = (prefix) => `${prefix}_${randomUUID().replaceAll('-', '').slice(0, 24)}`;
const digestOf = (text) => createHash('sha256').update(text).digest('hex');
const listOf = (input) => (Array.isArray(input) ? input : [{ role: 'user', content: input }]);
const textOf = (content) =>
  typeof content === 'string' ? content : content.map(({ text }) => text ?? '').join('\n');

/**
 * A scripted Chat Completions and Responses API on loopback. A step is a call (`{ name, input }`,
 * a custom tool's if the input is a string), a string that ends the turn, or a function of the
 * results so far that returns one. Its `usage` follows a cache of exact prefixes, and like the real
 * API it refuses a result whose call it has not seen.
 */
export async function startStandInOpenAi() {
  const api = {
    url: '',
    script: [],
    /** Every request to either endpoint: `{ url, headers, raw, body, history, usage }`. */
    requests: [],
    /** What the model read for each scripted call, in order: `{ id, text }`. */
    results: [],
    /** May answer a request itself, by returning true. */
    intercept: undefined,
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  const [awaited, cached, stored] = [new Set(), new Set(), new Map()];

  function usageOf({ model, tools, instructions }, history) {
    let [digest, tokens, hit] = ['', 0, 0];
    for (const part of [{ model, tools, instructions }, ...history]) {
      const text = JSON.stringify(part);
      digest = digestOf(digest + text);
      tokens += Math.ceil(text.length / 4);
      if (cached.has(digest)) hit = tokens;
      cached.add(digest);
    }
    return { input: tokens, cached: hit < SMALLEST_CACHED ? 0 : hit - (hit % 128), output: 40 };
  }

  /** Returns the fault, if a result has no call. */
  function collectResults(history) {
    const calls = new Set();
    for (const item of history) {
      for (const call of item.tool_calls ?? []) calls.add(call.id);
      if (item.type?.endsWith('_call')) calls.add(item.call_id);
      const id = item.type?.endsWith('_call_output') ? item.call_id : item.tool_call_id;
      if (id === undefined) continue;
      if (!calls.has(id)) return `No tool call found for ${id}.`;
      if (awaited.delete(id)) api.results.push({ id, text: textOf(item.output ?? item.content) });
    }
  }

  async function nextStep() {
    let step;
    while (step === undefined && api.script.length > 0) {
      step = api.script.shift();
      if (typeof step === 'function') step = await step(api.results);
    }
    if (typeof step !== 'object') return step ?? 'Done.';
    const id = newId('call');
    awaited.add(id);
    return { id, ...step };
  }

  async function answer(request, response) {
    const raw = await buffer(request);
    const seen = { url: request.url, method: request.method, headers: request.headers, raw };
    if (await api.intercept?.(seen, response)) return;
    if (request.headers.upgrade) return sendError(response, 426, 'Use HTTP.');
    const endpoint = /\/(chat\/completions|responses)(\?|$)/.exec(request.url)?.[1];
    if (!endpoint) return sendError(response, 404, 'Not found');

    const plain = request.headers['content-encoding'] === 'zstd' ? decompress(raw) : raw;
    const body = (seen.body = JSON.parse(Buffer.from(plain).toString()));
    const earlier = stored.get(body.previous_response_id) ?? [];
    seen.history = [...earlier, ...listOf(body.messages ?? body.input)];
    api.requests.push(seen);
    const fault = collectResults(seen.history);
    if (fault) return sendError(response, 400, fault);

    seen.usage = usageOf(body, seen.history);
    const write = endpoint === 'responses' ? asResponse : asCompletion;
    const { whole, events } = write(body, await nextStep(), seen.usage);
    if (whole.output) stored.set(whole.id, [...seen.history, ...whole.output]);
    response.writeHead(200, {
      'content-type': body.stream ? 'text/event-stream' : 'application/json',
    });
    response.end(body.stream ? events.join('') : JSON.stringify(whole));
  }

  const server = createServer((request, response) => {
    answer(request, response).catch((error) => {
      // A failed assertion in a script step must fail the test, not only this request.
      if (!request.readableAborted) process.nextTick(() => Promise.reject(error));
      sendError(response, 400, String(error));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  api.url = `http://127.0.0.1:${server.address().port}`;
  return api;
}

export function sendError(response, status, message) {
  response.writeHead(status, { 'content-type': 'application/json' });
  response.end(JSON.stringify({ error: { message, type: 'invalid_request_error', code: null } }));
}

export const data = (value) => `data: ${JSON.stringify(value)}\n\n`;

function asCompletion({ model, stream_options }, step, { input, cached, output }) {
  const head = { id: newId('chatcmpl'), created: 1, model, service_tier: 'default' };
  const usage = {
    prompt_tokens: input,
    completion_tokens: output,
    total_tokens: input + output,
    prompt_tokens_details: { cached_tokens: cached },
  };
  const call = step.id && {
    id: step.id,
    type: 'function',
    function: { name: step.name, arguments: JSON.stringify(step.input) },
  };
  const message = { role: 'assistant', content: call ? null : step };
  const finish_reason = call ? 'tool_calls' : 'stop';
  const choices = [
    { index: 0, message: { ...message, tool_calls: call && [call] }, finish_reason },
  ];
  const chunk = (fields) =>
    data({ ...head, object: 'chat.completion.chunk', usage: null, ...fields });
  const delta = { ...message, tool_calls: call && [{ index: 0, ...call }] };
  return {
    whole: { ...head, object: 'chat.completion', choices, usage },
    events: [
      chunk({ choices: [{ index: 0, delta, finish_reason: null }] }),
      chunk({ choices: [{ index: 0, delta: {}, finish_reason }] }),
      stream_options?.include_usage ? chunk({ choices: [], usage }) : '',
      'data: [DONE]\n\n',
    ],
  };
}

function asResponse({ model }, step, { input, cached, output }) {
  const reasoning = {
    type: 'reasoning',
    id: newId('rs'),
    summary: [],
    encrypted_content: newId(''),
  };
  const items = [reasoning, itemOf(step)];
  const opening = { id: newId('resp'), object: 'response', created_at: 1, model };
  const whole = {
    ...opening,
    status: 'completed',
    output: items,
    usage: {
      input_tokens: input,
      input_tokens_details: { cached_tokens: cached },
      output_tokens: output,
      output_tokens_details: { reasoning_tokens: 10 },
      total_tokens: input + output,
    },
  };
  const events = [
    { type: 'response.created', response: { ...opening, output: [], usage: null } },
    ...items.flatMap((item, output_index) => [
      { type: 'response.output_item.added', output_index, item },
      { type: 'response.output_item.done', output_index, item },
    ]),
    { type: 'response.completed', response: whole },
  ];
  return { whole, events: events.map((event) => `event: ${event.type}\n${data(event)}`) };
}

function itemOf(step) {
  if (typeof step === 'string') {
    const content = [{ type: 'output_text', text: step, annotations: [] }];
    return { type: 'message', id: newId('msg'), role: 'assistant', status: 'completed', content };
  }
  const call = { id: newId('fc'), call_id: step.id, name: step.name, status: 'completed' };
  return typeof step.input === 'string'
    ? { type: 'custom_tool_call', ...call, input: step.input }
    : { type: 'function_call', ...call, arguments: JSON.stringify(step.input) };
}
