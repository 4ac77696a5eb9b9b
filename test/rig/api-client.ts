import Anthropic from '@anthropic-ai/sdk';
import { expect } from 'vitest';
import { numberedLines } from './machine.ts';

/** What a failing `go test -v` prints: many passes, and one failure. */
export function failingTestRun(name = 'Total') {
  const passes = (from) =>
    numberedLines(
      60,
      (n) => `=== RUN   Test${name}${from + n}\n--- PASS: Test${name}${from + n} (0.00s)`,
    );
  const failure = `=== RUN   Test${name}\n    cart_test.go:41: got 7, want 8 — naïve 🧮\n--- FAIL: Test${name} (0.00s)\n`;
  return `${passes(0)}${failure}${passes(100)}FAIL\nFAIL\texample.invalid/cart\t0.012s\n`;
}

const tool = (name) => ({ name, input_schema: { type: 'object' } });

/** An agent on the real Anthropic SDK, with no hooks, that talks to the machine's proxy. */
export function sdkAgent(machine, { tools = ['Bash', 'Read'], ...options } = {}) {
  const client = new Anthropic({
    apiKey: 'sk-ant-dummy-key',
    authToken: null,
    baseURL: `http://127.0.0.1:${machine.port}`,
    maxRetries: 0,
    ...options,
  });
  const messages = [{ role: 'user', content: `Mend the tests. ${Math.random()}` }];
  const body = () => ({
    model: 'claude-opus-5-5',
    max_tokens: 1000,
    tools: tools.map(tool),
    messages: structuredClone(messages).map((message, at) => {
      if (at < messages.length - 1 || typeof message.content === 'string') return message;
      message.content.at(-1).cache_control = { type: 'ephemeral' };
      return message;
    }),
  });

  const send = (stream) =>
    stream ? client.messages.stream(body()).finalMessage() : client.messages.create(body());

  return {
    client,
    messages,
    body,
    send,
    /** The model calls `command`, and the agent holds its output ready for the next request. */
    async turn(command, output, { stream = false, is_error = true, scripted = false } = {}) {
      if (!scripted) machine.api.script = [{ name: tools[0], input: { command } }];
      const { content } = await send(stream);
      const result = {
        type: 'tool_result',
        tool_use_id: content.at(-1).id,
        content: output,
        is_error,
      };
      messages.push({ role: 'assistant', content }, { role: 'user', content: [result] });
    },
  };
}

/** Every request was accepted, and holds the one before it as its start. */
export function expectAppendOnly(requests) {
  expect(requests.map(({ status }) => status)).toEqual(requests.map(() => 200));
  for (const [at, { prompt }] of requests.slice(1).entries()) {
    const earlier = requests[at].prompt;
    expect(prompt[earlier.length - 1].digest, `request ${at + 2}`).toBe(earlier.at(-1).digest);
  }
}
