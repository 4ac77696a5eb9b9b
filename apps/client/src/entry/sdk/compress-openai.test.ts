import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compress } from './compress.ts';

const LOG = 'retrying: connection refused by db.internal:5432\n'.repeat(40);
const named = (command) => ({ name: 'shell', arguments: JSON.stringify({ command }) });
const image = { type: 'input_image', image_url: 'data:,' };

const TURNS = {
  chat: (id, command, text) => [
    {
      role: 'assistant',
      content: null,
      tool_calls: [{ id, type: 'function', function: named(command) }],
    },
    { role: 'tool', tool_call_id: id, content: text },
  ],
  responses: (call_id, command, text) => [
    { type: 'reasoning', encrypted_content: LOG, summary: [] },
    { type: 'function_call', call_id, ...named(command) },
    { type: 'function_call_output', call_id, output: [image, { type: 'input_text', text }] },
  ],
};
const textOf = (item) => item.content ?? item.output[1].text;

test.for(Object.entries(TURNS))(
  'in %s, a log is shortened, and a retry and a file are not',
  ([, turn]) => {
    const turns = [turn('a', 'make', LOG), turn('b', 'make', LOG), turn('c', 'cat x', `${LOG}!`)];
    const given = [{ role: 'user', content: 'go' }, ...turns.flat()];
    const { messages } = compress(given, { preset: 'balanced' });

    const changed = given.flatMap((item, at) => (item === messages[at] ? [] : at));
    expect(changed).toEqual([turns[0].length]);
    expect(textOf(messages[changed[0]]).length).toBeLessThan(LOG.length / 10);
    expect(JSON.stringify(messages)).not.toContain('cache_control');
  },
);

test('a whole request keeps its other fields, and its other parts', () => {
  const request = { model: 'x', store: false, input: TURNS.responses('a', 'make', LOG) };
  const { request: sent, messages } = compress(request, { preset: 'balanced' });
  expect(sent).toEqual({ ...request, input: messages });
  expect(messages[2].output).toEqual([
    image,
    { type: 'input_text', text: expect.stringContaining('[claude-turbo') },
  ]);
  expect(compress({ input: 'Hello.' }).request).toEqual({ input: 'Hello.' });
});

test('a plain chat gets no breakpoint if its model or the caller says that it is for OpenAI', () => {
  const messages = [{ role: 'user', content: 'Hello.' }];
  expect(compress({ model: 'claude-opus-5-5', messages }).request).toHaveProperty('cache_control');
  expect(compress({ model: 'gpt-5.5', messages }).request).not.toHaveProperty('cache_control');
  expect(compress({ messages }, { format: 'openai' }).request).toEqual({ messages });
});

test('nothing points to a result from before a compaction', () => {
  const [first, other, again] = [
    ['a', 'make'],
    ['b', 'true'],
    ['c', 'make all'],
  ].map(([id, command]) => TURNS.responses(id, command, id === 'b' ? '' : LOG));
  const lastOf = (between) => textOf(compress([...first, ...between, ...again]).messages.at(-1));
  expect(lastOf(other)).toContain('same as');
  expect(lastOf([{ type: 'compaction', encrypted_content: 'x' }])).toBe(LOG);
});

test.for(Object.entries(TURNS))('in %s, history stays append-only', ([, turn]) => {
  const step = fc.tuple(
    fc.constantFrom('make', 'cat x', 'ls'),
    fc.constantFrom(LOG, `${LOG}x`, 'ok'),
  );
  const preset = fc.constantFrom('light', 'balanced', 'aggressive');
  fc.assert(
    fc.property(fc.array(step, { minLength: 2, maxLength: 6 }), preset, (steps, preset) => {
      const turns = steps.map(([command, text], at) => turn(`id${at}`, command, text));
      const earlier = compress(turns.slice(0, -1).flat(), { preset }).messages;
      expect(compress(turns.flat(), { preset }).messages.slice(0, earlier.length)).toEqual(earlier);
    }),
  );
});
