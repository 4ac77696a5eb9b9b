import { expect } from 'vitest';
import { blocksOf } from '../../rig/prompt.ts';

const LEFT_OUT = 'This text is left out.';
const REMINDER = '<system-reminder>';

/** What Claude Code itself sends to go on with its last conversation, with no hook and no proxy. */
export async function captureNextRequest(machine) {
  const direct = { disableAllHooks: true, env: { ANTHROPIC_BASE_URL: machine.api.url } };
  let request;
  // The stand-in would refuse this history, and Claude Code would try again with another.
  machine.api.intercept = (seen, response) => {
    if (!seen.raw.includes('tool_result')) return false;
    request ??= seen;
    return response.writeHead(403).end();
  };
  await machine.run('claude', ['-p', 'go on', '--continue', '--settings', JSON.stringify(direct)]);
  machine.api.intercept = undefined;

  const kept = ['anthropic-beta', 'anthropic-version', 'content-type', 'x-claude-code-session-id'];
  return {
    path: request.url,
    headers: Object.fromEntries(kept.map((name) => [name, request.headers[name]])),
    body: JSON.stringify(withoutClaudeCodesWords(JSON.parse(request.raw)), null, 1),
  };
}

/**
 * Claude Code's prompts and tool descriptions are not ours to publish. Thinking goes with them,
 * since its signatures cover those words. What the proxy goes by stays: ids, names and results.
 */
function withoutClaudeCodesWords({ model, max_tokens, stream, context_management, ...body }) {
  const isOurs = ({ type, text }) => type !== 'thinking' && !text?.includes(REMINDER);
  const messages = body.messages
    .filter(({ role }) => role !== 'system')
    .map(({ role, content }) => ({ role, content: blocksOf(content).filter(isOurs) }));
  expect(JSON.stringify(messages)).not.toContain(REMINDER);
  const tools = body.tools.map(({ name, defer_loading }) => ({
    name,
    description: LEFT_OUT,
    input_schema: { type: 'object' },
    defer_loading,
  }));
  return { model, max_tokens, stream, context_management, system: LEFT_OUT, tools, messages };
}

/** Sends a request through the machine's proxy, and returns it as the API saw it. */
export async function sendThroughProxy(machine, { path, headers, body }) {
  const response = await fetch(`http://127.0.0.1:${machine.port}${path}`, {
    method: 'POST',
    headers: { ...headers, 'x-api-key': machine.env.ANTHROPIC_API_KEY },
    body,
  });
  expect(response.status, await response.text()).toBe(200);
  return machine.api.requests.at(-1);
}
