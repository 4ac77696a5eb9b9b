// The resident memory of the client's processes, over 100,000 tool calls and their API requests.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hookTraffic } from './hook-traffic.ts';
import { installClient } from './installed-client.ts';
import { figure, median } from './measure.ts';

const CALLS = 100_000;
const CALLS_PER_REQUEST = 10;
const CALLS_PER_SAMPLE = 2000;
/** Longer than the parser waits for another file. */
const REST_MS = 35_000;

const ANSWER = JSON.stringify({ model: 'claude-opus-5-5', usage: { input_tokens: 50_000 } });
const upstream = createServer((request, response) =>
  request.resume().on('end', () => response.end(ANSWER)),
);
await once(upstream.listen(0, '127.0.0.1'), 'listening');
const client = await installClient([
  '--upstream',
  `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`,
]);

/** The daemon and all that it has started, in megabytes. */
function residentSize(pid: number): number {
  const rows = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,rss='], { encoding: 'utf8' })
    .trim()
    .split('\n');
  const ours = rows
    .map((row) => row.trim().split(/\s+/).map(Number))
    .filter(([id, parent]) => id === pid || parent === pid);
  return ours.reduce((sum, [, , kilobytes = 0]) => sum + kilobytes, 0) / 1024;
}

/** The history of the conversation that the nth call belongs to: up to 200 KB. */
function request(n: number): Promise<unknown> {
  const conversation = Math.floor(n / 100);
  const messages = Array.from({ length: (n % 100) + 1 }, (_, at) => {
    const id = `toolu_${conversation * 100 + at}`;
    return [
      { role: 'assistant', content: [{ type: 'tool_use', id, name: 'Bash', input: {} }] },
      {
        role: 'user',
        content: [{ type: 'tool_result', tool_use_id: id, content: 'word '.repeat(400) }],
      },
    ];
  });
  const body = JSON.stringify({ tools: [{ name: 'Read' }], messages: messages.flat() });
  const headers = { 'x-claude-code-session-id': `conversation-${conversation}` };
  return fetch(`http://127.0.0.1:${client.port}/v1/messages`, {
    method: 'POST',
    headers,
    body,
  }).then((r) => r.text());
}

try {
  const pid = client.pid();
  await sleep(3000);
  figure('At rest, before any work', residentSize(pid), 'MB', { atMost: 100 });

  const eventsOf = hookTraffic(client.project);
  const samples: number[] = [];
  for (let n = 0; n < CALLS; n++) {
    const { before, after, batch } = eventsOf(n);
    if (!(await client.hook(before)).includes('"deny"')) await client.hook(after);
    await client.hook(batch);
    if (n % CALLS_PER_REQUEST === CALLS_PER_REQUEST - 1) await request(n);
    if (n % CALLS_PER_SAMPLE === 0) samples.push(residentSize(pid));
  }
  const [early, late] = [median(samples.slice(10, 20)), median(samples.slice(-10))];
  figure('At work, calls 20,000 to 40,000', early, 'MB');
  figure('At work, calls 80,000 to 100,000', late, 'MB');
  figure('  the later ÷ the earlier', late / early, '×', { atMost: 1.05 });
  const source = 'export const answer = 42;\n'.repeat(2000);
  const file_path = join(client.project, 'long.ts');
  writeFileSync(file_path, source);
  const read = {
    session_id: 'outline',
    tool_use_id: 'toolu_outline',
    tool_name: 'Read',
    tool_input: { file_path },
    tool_response: { type: 'text', file: { content: source, startLine: 1, totalLines: 2001 } },
  };
  const before = residentSize(pid);
  for (const hook_event_name of ['PreToolUse', 'PostToolUse']) {
    await client.hook(JSON.stringify({ hook_event_name, ...read }));
  }
  figure('The parser adds, while files are outlined', residentSize(pid) - before, 'MB');

  await sleep(REST_MS);
  figure('At rest, afterwards', residentSize(pid), 'MB', { atMost: 100 });
} finally {
  client.remove();
  upstream.close().closeAllConnections();
}
