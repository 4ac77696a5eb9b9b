// Each parser and shortener on hostile input at two sizes. Sixteen times the input should take about
// sixteen times as long, where quadratic work would take 256. The bound is halfway, in powers.
import { Engine, newSessionMemory, parseScript, type Host } from '@claude-turbo/heuristics';
import { defaultHeuristics } from '@claude-turbo/model-params';
import { EventStream } from '../../apps/client/src/wire/event-stream.ts';
import { isEmptyHeartbeat } from '../../apps/client/src/wire/anthropic/heartbeat.ts';
import { MessagesRequest } from '../../apps/client/src/wire/anthropic/messages-request.ts';
import { claudeCodeTools } from '../../apps/client/src/agents/claude-code/tools.ts';
import { Conversation } from '../../apps/client/src/agents/claude-code/transcripts/conversation.ts';
import { figure, leastCpuTime } from '../measure.ts';

const GROWTH = 16;
const TRIES = 3;
/** Below this, a time is mostly noise. */
const FLOOR_MS = 1;

const UNITS = [
  ...[
    'a',
    ' ',
    '\n',
    '\r',
    '\\',
    '"',
    '[',
    '{"a":',
    '$(',
    '(',
    '`',
    "'",
    'a|',
    '1',
    '/',
    '.',
    '_',
    '\t',
  ],
  ...[
    'a\n',
    '\u001b[',
    '{"id":1}\n',
    '[1],',
    'a.ts:1:x\n',
    'error: x\n',
    '--- PASS: T (0s)\n',
    '+a\n',
  ],
  ...[
    'diff --git a/a b/a\n',
    '@@ -1 +1 @@\n',
    'data:image/png;base64,',
    'commit ',
    '    at f (a:1:1)\n',
  ],
  ...['data: {}\n\n', '<system-reminder>', '</system-reminder>', '1\ta\n'],
];
const CALLS = [
  'go test ./...',
  'npx tsc',
  'grep -rn a .',
  'git diff',
  'git log',
  'find .',
  './run',
];

const heuristics = defaultHeuristics();
// At its usual threshold P3 would run on the larger input alone, which would look like growth.
heuristics.P3_large_result.threshold = 8192;

const host: Host = {
  heuristics,
  tools: claudeCodeTools,
  model: undefined,
  now: () => 0,
  contextTokens: () => 0,
  stillInContext: () => true,
  fileVersion: () => undefined,
  nothingChanged: () => false,
  permissionsAgree: () => false,
  originals: { pathFor: (id) => `/${id}`, save: () => undefined, callIdOf: () => undefined },
  record(event) {
    if (event.kind === 'failure') throw event.error;
  },
};

/** Each call comes twice, the second time after a write, so that repeats are compared too. */
async function shorteners(text: string): Promise<void> {
  const result = { text, failed: false, sentBytes: text.length };
  const calls = [
    ...CALLS.map((command) => ({ tool: 'Bash', input: { command }, result })),
    { tool: 'Read', input: { file_path: '/a.md' }, result: { ...result, lines: { first: 1 } } },
    { tool: 'mcp__any__tool', input: {}, result },
  ];
  for (const { result: output, ...call } of calls) {
    const memory = newSessionMemory();
    for (const id of ['a', 'b']) {
      memory.writes++;
      await new Engine(memory, 'main', host).afterTool({ ...call, id, cwd: '/' }, output);
    }
  }
}

const inResult = (text: string) => ({
  content: [{ type: 'tool_result', tool_use_id: 'a', content: text }],
});

const SUBJECTS: Record<string, { size: number; run(text: string): unknown }> = {
  Shorteners: { size: 16_000, run: shorteners },
  // Its limit is so low that one parse is too quick to time.
  'Shell analysis': {
    size: 1200,
    run: (text) => Array.from({ length: 10 }, () => parseScript(text, '/')),
  },
  'Stream events': {
    size: 50_000,
    run: (text) => new EventStream((event) => !isEmptyHeartbeat(event)).end(text),
  },
  'Request splicing': {
    size: 50_000,
    run: (text) =>
      [text, JSON.stringify([inResult(text)])].map(
        (messages) => MessagesRequest.read(Buffer.from(`{"messages":${messages}}`))?.textBytes,
      ),
  },
  Transcripts: {
    size: 50_000,
    run(text) {
      for (const name of ['Read', 'Bash']) {
        const conversation = new Conversation();
        conversation.read({
          type: 'assistant',
          message: { content: [{ type: 'tool_use', id: 'a', name }] },
        });
        conversation.read({ type: 'user', message: inResult(text) });
      }
    },
  },
};

for (const [name, { size, run }] of Object.entries(SUBJECTS)) {
  const best = async (unit: string, length: number) => {
    const text = unit.repeat(length / unit.length);
    return Math.max(FLOOR_MS, await leastCpuTime(TRIES, () => run(text)));
  };
  let worst = { ratio: 0, unit: '' };
  for (const unit of UNITS) {
    const ratio = (await best(unit, size * GROWTH)) / (await best(unit, size));
    if (ratio > worst.ratio) worst = { ratio, unit };
  }
  figure(`${name}, worst on ${JSON.stringify(worst.unit)}`, worst.ratio, '×', {
    atMost: GROWTH ** 1.5,
  });
}
