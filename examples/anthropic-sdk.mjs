// A tool loop on the Anthropic SDK. Its requests go through claude-turbo's fetch.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import Anthropic from '@anthropic-ai/sdk';
import { createTurbo } from 'claude-turbo';

const turbo = createTurbo({ compress: { preset: 'light' } });
const client = new Anthropic({ fetch: turbo.fetch });

const tools = [
  {
    name: 'run_tests',
    description: "Runs the project's tests.",
    input_schema: { type: 'object' },
  },
  // With a tool called Read, the model can fetch the original of a result that was shortened.
  {
    name: 'Read',
    description: 'Reads a file.',
    input_schema: { type: 'object', properties: { file_path: { type: 'string' } } },
  },
];

function run({ name, input }) {
  if (name === 'Read') return { content: readFileSync(input.file_path, 'utf8') };
  const { status, stdout, stderr } = spawnSync('npm', ['test'], { encoding: 'utf8' });
  return { content: stdout + stderr, is_error: status !== 0 };
}

const messages = [{ role: 'user', content: 'Run the tests, and say what is wrong.' }];
for (;;) {
  const request = { model: 'claude-opus-5-5', max_tokens: 4096, tools, messages };
  const { content } = await client.messages.stream(request).finalMessage();
  const calls = content.filter(({ type }) => type === 'tool_use');
  if (calls.length === 0) {
    console.log(content.at(-1).text);
    break;
  }
  const results = calls.map((call) => ({
    type: 'tool_result',
    tool_use_id: call.id,
    ...run(call),
  }));
  messages.push({ role: 'assistant', content }, { role: 'user', content: results });
}

await turbo.flush();
