import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { createPromptCache, faultOfMarks } from './prompt-cache.ts';
import { asGivenToModel, blocksOf, promptOf, textOf } from './prompt.ts';

export const read = (file_path, range = {}) => ({ name: 'Read', input: { file_path, ...range } });
export const bash = (command) => ({ name: 'Bash', input: { command } });
export const write = (file_path, content) => ({ name: 'Write', input: { file_path, content } });

const newId = (prefix) => `${prefix}_${randomUUID().replaceAll('-', '').slice(0, 24)}`;

const atStart = () => ({
  script: [],
  subagentScript: [],
  /** Every Messages request: `{ url, headers, raw, body, prompt, usage, status }`. */
  requests: [],
  /** What the model read for each scripted call, in order: `{ id, text, isError, system }`. */
  results: [],
  /** Added to the cache's clock, to simulate an idle gap. */
  clockOffset: 0,
  /** In milliseconds, in place of five minutes or an hour. */
  cacheLifetime: undefined,
  /** In milliseconds, in place of an hour. */
  longCacheLifetime: undefined,
  /** The digests of the prefixes that other users' requests keep in the cache. */
  sharedPrefixes: new Set(),
  /** May answer a request itself, by returning true. */
  intercept: undefined,
});

/**
 * A scripted Messages API on loopback. Each request is answered with the next step: a tool call, a
 * list of parallel calls, a string that ends the turn, or a function of the results so far that
 * returns one of those (or nothing, to go on to the next step).
 *
 * Like the real API, it answers 400 when anything before a thinking block has changed, and its
 * `usage` follows the prompt cache.
 */
export async function startStandInApi() {
  const api = {
    url: '',
    ...atStart(),
    reset() {
      Object.assign(api, atStart());
      usageOf = createPromptCache(api);
    },
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  let usageOf = createPromptCache(api);
  const awaited = new Set();
  let turn = Promise.resolve();

  function collectResults({ messages }) {
    messages.forEach((message, index) => {
      for (const block of blocksOf(message.content)) {
        if (block.type !== 'tool_result' || !awaited.delete(block.tool_use_id)) continue;
        const system = messages.slice(index + 1).filter(({ role }) => role === 'system');
        api.results.push({
          id: block.tool_use_id,
          text: textOf(block.content),
          isError: block.is_error === true,
          system: system.map(({ content }) => textOf(content)).join('\n'),
        });
      }
    });
  }

  async function nextContent({ body, headers }, response) {
    const last = body.messages.findLast(({ role }) => role === 'user');
    if (/create a detailed summary/.test(textOf(last?.content))) {
      return [{ type: 'text', text: '<summary>The work so far.</summary>' }];
    }
    const isSideRequest = headers['x-claude-code-session-id'] && !body.tools?.length;
    const script = headers['x-claude-code-agent-id'] ? api.subagentScript : api.script;
    let step;
    while (!isSideRequest && step === undefined && script.length > 0) {
      step = script.shift();
      if (typeof step === 'function') step = await step(api.results);
    }
    // A step that killed the proxy has cut its own request off, and the retry gets the answer.
    if (response.destroyed && step !== undefined) script.unshift(step);
    if (typeof step !== 'object') return [{ type: 'text', text: step ?? 'Done.' }];
    return [step].flat().map((call) => {
      const id = newId('toolu');
      awaited.add(id);
      return { type: 'tool_use', id, ...call };
    });
  }

  async function answer(request, response) {
    const raw = await buffer(request);
    const seen = { url: request.url, method: request.method, headers: request.headers, raw };
    if (await api.intercept?.(seen, response)) return;
    if (!/\/v1\/messages(\?|$)/.test(request.url)) {
      return sendError(response, 404, 'not_found_error', 'Not found');
    }
    seen.at = performance.now();
    seen.body = JSON.parse(raw.toString());
    seen.prompt = promptOf(seen.body);
    api.requests.push(seen);

    const fault = faultOf(seen);
    seen.status = fault ? 400 : 200;
    if (fault) return sendError(response, 400, 'invalid_request_error', fault);

    const { prompt, applied_edits } = asGivenToModel(seen.body, seen.prompt);
    const warmsOnly = seen.body.max_tokens === 0;
    seen.usage = { ...usageOf(prompt), output_tokens: warmsOnly ? 0 : 40 };
    seen.cleared = applied_edits[0]?.cleared_tool_uses ?? 0;
    if (warmsOnly) {
      const empty = {
        id: newId('msg'),
        type: 'message',
        role: 'assistant',
        model: seen.body.model,
        content: [],
      };
      response.writeHead(200, { 'content-type': 'application/json' });
      return response.end(
        JSON.stringify({ ...empty, stop_reason: 'max_tokens', usage: seen.usage }),
      );
    }

    collectResults(seen.body);
    const content = await (turn = turn.catch(() => {}).then(() => nextContent(seen, response)));
    const thinking = { type: 'thinking', thinking: 'Next.', signature: seen.prompt.at(-1).digest };
    const message = {
      id: newId('msg'),
      type: 'message',
      role: 'assistant',
      model: seen.body.model,
      content: [thinking, ...content],
      stop_reason: content[0].type === 'tool_use' ? 'tool_use' : 'end_turn',
      stop_sequence: null,
      usage: seen.usage,
      context_management: { applied_edits },
    };
    response.writeHead(200, {
      'content-type': seen.body.stream ? 'text/event-stream' : 'application/json',
    });
    response.end(seen.body.stream ? eventsOf(message) : JSON.stringify(message));
  }

  const server = createServer((request, response) => {
    answer(request, response).catch((error) => {
      // A failed assertion in a script step must fail the test, not only this request.
      if (!request.readableAborted) process.nextTick(() => Promise.reject(error));
      sendError(response, 400, 'invalid_request_error', String(error));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  api.url = `http://127.0.0.1:${server.address().port}`;
  return api;
}

function faultOf({ body, prompt }) {
  if (prompt.some(({ block, before }) => block.type === 'thinking' && block.signature !== before)) {
    return 'Invalid `signature` in `thinking` block: the history before it has changed.';
  }
  if (body.max_tokens === 0 && body.stream) return 'max_tokens: 0 cannot stream';
  if (body.max_tokens === 0 && body.thinking?.type === 'enabled') {
    return 'max_tokens must be greater than thinking.budget_tokens';
  }
  return faultOfMarks(prompt);
}

export function sendError(response, status, type, message) {
  response.writeHead(status, { 'content-type': 'application/json' });
  response.end(JSON.stringify({ type: 'error', error: { type, message } }));
}

export const event = (data) => `event: ${data.type}\ndata: ${JSON.stringify(data)}\n\n`;

function eventsOf({ content, stop_reason, usage, context_management, ...message }) {
  const opening = { ...message, content: [], stop_reason: null };
  return [
    { type: 'message_start', message: { ...opening, usage: { ...usage, output_tokens: 1 } } },
    ...content.flatMap((block, index) => {
      const [empty, ...deltas] = piecesOf(block);
      return [
        { type: 'content_block_start', index, content_block: { ...block, ...empty } },
        ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
        { type: 'content_block_stop', index },
      ];
    }),
    {
      type: 'message_delta',
      delta: { stop_reason, stop_sequence: null },
      // The counts are repeated here, but not the lifetimes of the cache writes.
      usage: { ...usage, cache_creation: undefined },
      context_management,
    },
    { type: 'message_stop' },
  ]
    .map(event)
    .join('');
}

function piecesOf(block) {
  if (block.type === 'text') return [{ text: '' }, { type: 'text_delta', text: block.text }];
  if (block.type === 'tool_use') {
    return [{ input: {} }, { type: 'input_json_delta', partial_json: JSON.stringify(block.input) }];
  }
  return [
    { thinking: '', signature: '' },
    { type: 'thinking_delta', thinking: block.thinking },
    { type: 'signature_delta', signature: block.signature },
  ];
}

/** What the stand-in has charged, in dollars, at the list prices of Claude Code's default model. */
export function billOf(api) {
  const millionths = api.requests
    .flatMap(({ usage }) => usage ?? [])
    .map(
      (usage) =>
        4 * usage.input_tokens +
        5 * usage.cache_creation.ephemeral_5m_input_tokens +
        8 * usage.cache_creation.ephemeral_1h_input_tokens +
        0.2 * usage.cache_read_input_tokens +
        20 * usage.output_tokens,
    );
  return millionths.reduce((sum, amount) => sum + amount, 0) / 1e6;
}
