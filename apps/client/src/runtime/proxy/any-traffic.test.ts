import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { runs } from '../../../../../test/rig/seed.ts';
import { makePrivateFolder, readIfPresent } from '../../platform/files/files.ts';
import { createCore } from '../core.ts';
import { ResponseReader } from '../../wire/response-reader.ts';
import { routeOf } from '../../wire/routes.ts';
import { TurnPlanner } from './turn-planner.ts';

const WORDS =
  'user assistant text tool_use tool_result tool_reference ToolSearch Bash a message_start';
const word = fc.constantFrom(...WORDS.split(' '));

/** The API's own field names, each with a value of the right shape or of any other. */
const loosely = (fields) =>
  fc.record(
    Object.fromEntries(
      Object.entries(fields).map(([name, right]) => [
        name,
        fc.oneof(
          { weight: 5, arbitrary: right },
          { weight: 1, arbitrary: fc.jsonValue({ maxDepth: 1 }) },
        ),
      ]),
    ),
  );
const few = (item) => fc.array(item, { maxLength: 3 });
const block = loosely({
  type: word,
  id: word,
  name: word,
  tool_use_id: word,
  text: word,
  content: word,
  input: loosely({ command: word }),
});
const usage = loosely({
  input_tokens: fc.nat(),
  cache_creation: loosely({ ephemeral_1h_input_tokens: fc.nat() }),
});
const message = { type: word, model: word, role: word, content: few(block), usage };

const request = loosely({
  model: word,
  tools: few(loosely({ name: word, description: word, defer_loading: fc.boolean() })),
  messages: few(loosely(message)),
  context_management: loosely({ edits: few(block) }),
});
const events = few(loosely({ ...message, message: loosely(message), delta: block }));

const openAiWord = fc.constantFrom(
  ...'user assistant tool function_call function_call_output custom_tool_call exec a'.split(' '),
);
const named = { name: openAiWord, arguments: fc.json({ maxDepth: 1 }), input: openAiWord };
const item = loosely({
  ...Object.fromEntries(
    ['role', 'type', 'call_id', 'tool_call_id'].map((key) => [key, openAiWord]),
  ),
  ...named,
  content: few(block),
  output: few(block),
  tool_calls: few(loosely({ id: openAiWord, function: loosely(named) })),
});
const openAiRequest = loosely({
  model: word,
  tools: few(loosely({ ...named, function: loosely(named) })),
  messages: few(item),
  input: few(item),
  conversation: word,
});
const details = loosely({ cached_tokens: fc.nat(), cache_write_tokens: fc.nat() });
const counts = { prompt_tokens: fc.nat(), input_tokens: fc.nat(), input_tokens_details: details };
const reply = { id: word, model: word, usage: loosely(counts), output: few(item) };
const openAiEvents = few(loosely({ ...reply, response: loosely(reply) }));

test.for([
  ['/v1/messages', { 'x-claude-code-session-id': 's' }, request, events],
  ['/v1/chat/completions', {}, openAiRequest, openAiEvents],
  ['/v1/responses', { originator: 'codex_exec' }, openAiRequest, openAiEvents],
])('no request to %s, and no answer, makes the proxy fail or change the answer', async (row) => {
  const [path, headers, requests, answers] = row;
  const route = routeOf(path);
  const core = createCore(scratchHome().paths);
  // Every failure is logged.
  makePrivateFolder(core.paths.home);
  const planner = new TurnPlanner(core);

  const property = fc.asyncProperty(requests, answers, async (body, answer) => {
    const sent = {
      headers,
      body: Buffer.from(JSON.stringify(body)),
    };
    const stream = answer.map((data) => `data: ${JSON.stringify(data)}\n\n`).join('');
    const plan = await planner.plan(sent, route);
    const reader = new ResponseReader(
      { 'content-type': 'text/event-stream' },
      route.format.newNotes(),
      true,
    );

    expect(String(await buffer(reader.stream.end(stream)))).toBe(stream);
    planner.finished(plan, { kept: plan.changes, sent }, reader);
    expect(readIfPresent(core.paths.log)?.toString()).toBeUndefined();
  });
  await fc.assert(property, runs(100));
});
