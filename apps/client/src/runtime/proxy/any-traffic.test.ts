import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { runs } from '../../../../../test/rig/seed.ts';
import { makePrivateFolder, readIfPresent } from '../../platform/files/files.ts';
import { createCore } from '../core.ts';
import { ResponseReader } from '../../wire/anthropic/response-reader.ts';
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

test('no request or answer of any shape makes the proxy fail, or changes the answer', async () => {
  const core = createCore(scratchHome().paths);
  // Every failure is logged.
  makePrivateFolder(core.paths.home);
  const planner = new TurnPlanner(core);

  const property = fc.asyncProperty(request, events, async (body, answer) => {
    const sent = {
      headers: { 'x-claude-code-session-id': 's' },
      body: Buffer.from(JSON.stringify(body)),
    };
    const stream = answer.map((data) => `data: ${JSON.stringify(data)}\n\n`).join('');
    const plan = await planner.plan(sent, true);
    const reader = new ResponseReader({ 'content-type': 'text/event-stream' }, true);

    expect(String(await buffer(reader.stream.end(stream)))).toBe(stream);
    planner.finished(plan, { kept: plan.changes, sent }, reader);
    expect(readIfPresent(core.paths.log)?.toString()).toBeUndefined();
  });
  await fc.assert(property, runs(100));
});
