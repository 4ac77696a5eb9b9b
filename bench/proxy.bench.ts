// What the proxy adds to a request of 1 MB in each format, against the same request sent direct.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Agent, createServer, request, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { installClient } from './installed-client.ts';
import { figure, median, timed } from './measure.ts';

const HISTORY_BYTES = 1_000_000;
const [WARM_UP, REQUESTS] = [100, 300];

const outputOf = (id: string) =>
  Array.from({ length: 100 }, (_, n) => `export const ${id}_${n} = load("${n}");`).join('\n');
const input = { command: 'cat source.ts' };
const named = { name: 'bash', arguments: JSON.stringify(input) };

/** Each turn is a command, and 4 kB of source as its result. */
const FORMATS = {
  Messages: {
    path: '/v1/messages',
    body: (turns: string) =>
      `{"model":"claude-opus-5-5","tools":[{"name":"Read"}],"messages":[${turns}]}`,
    turn: (id: string) => [
      { role: 'assistant', content: [{ type: 'tool_use', id, name: 'bash', input }] },
      { role: 'user', content: [{ type: 'tool_result', tool_use_id: id, content: outputOf(id) }] },
    ],
  },
  'Chat Completions': {
    path: '/v1/chat/completions',
    body: (turns: string) =>
      `{"model":"gpt-5.5","tools":[{"function":{"name":"Read"}}],"messages":[${turns}]}`,
    turn: (id: string) => [
      { role: 'assistant', tool_calls: [{ id, type: 'function', function: named }] },
      { role: 'tool', tool_call_id: id, content: outputOf(id) },
    ],
  },
  Responses: {
    path: '/v1/responses',
    body: (turns: string) => `{"model":"gpt-5.5","tools":[{"name":"Read"}],"input":[${turns}]}`,
    turn: (id: string) => [
      { type: 'function_call', call_id: id, ...named },
      { type: 'function_call_output', call_id: id, output: outputOf(id) },
    ],
  },
};

const upstream = createServer((incoming, response) => {
  incoming.resume().on('end', () => {
    const usage = { input_tokens: 250_000, prompt_tokens: 250_000, output_tokens: 40 };
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    response.end(`data: ${JSON.stringify({ usage })}\n\n`);
  });
});
await once(upstream.listen(0, '127.0.0.1'), 'listening');
const direct = (upstream.address() as AddressInfo).port;
const client = await installClient(['--upstream', `http://127.0.0.1:${direct}`]);
const agent = new Agent({ keepAlive: true });

async function post(port: number, path: string, body: Buffer): Promise<void> {
  const sent = request({ host: '127.0.0.1', port, path, method: 'POST', agent }).end(body);
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  assert.equal(response.statusCode, 200, await text(response));
}

try {
  const runs = Object.entries(FORMATS).map(([name, format]) => {
    let count = 0;
    const nextTurn = () => JSON.stringify(format.turn(`${name[0]}${count++}`)).slice(1, -1);
    let history = JSON.stringify({ role: 'user', content: `Go on in ${name}.` });
    while (history.length < HISTORY_BYTES) history += `,${nextTurn()}`;
    // Each request ends in a result that the proxy has not seen, and has to judge.
    const next = () => Buffer.from(format.body(`${history},${nextTurn()}`));
    return { name, path: format.path, next, plain: [] as number[], proxied: [] as number[] };
  });

  // The formats take turns, so that a busy machine slows them all.
  for (let sent = 0; sent < WARM_UP + REQUESTS; sent++) {
    for (const { path, next, plain, proxied } of runs) {
      const bytes = next();
      plain.push(await timed(() => post(direct, path, bytes)));
      proxied.push(await timed(() => post(client.port, path, bytes)));
    }
  }
  for (const { name, plain, proxied } of runs) {
    const [without, through] = [median(plain.slice(WARM_UP)), median(proxied.slice(WARM_UP))];
    figure(`${name}: the proxy adds`, through - without, 'ms', { atMost: 5 });
    figure('  against a direct request on loopback', through / without, '×');
  }
  const { requests } = JSON.parse(client.cli('stats', '--json'));
  assert.equal(requests, Object.keys(FORMATS).length * (WARM_UP + REQUESTS));
} finally {
  agent.destroy();
  client.remove();
  upstream.closeAllConnections();
  upstream.close();
}
