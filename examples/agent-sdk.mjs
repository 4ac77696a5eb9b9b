// An agent on the Claude Agent SDK, with claude-turbo's rules as hooks.
import { query } from '@anthropic-ai/claude-agent-sdk';
import { createTurbo } from 'claude-turbo';

const turbo = createTurbo();

const conversation = query({
  prompt: process.argv[2] ?? 'Say what this project does.',
  options: { hooks: turbo.hooks, allowedTools: ['Read', 'Grep', 'Glob'] },
});
for await (const message of conversation) {
  if (message.type === 'result') console.log(message.result);
}

await turbo.flush();
