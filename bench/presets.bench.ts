// What each preset takes out of rebuilt conversations, what breakpoints cover, and how time grows.
import { readFileSync } from 'node:fs';
import { compress } from '../apps/client/src/entry/sdk/compress.ts';
import type { CompressOptions } from '../apps/client/src/entry/sdk/compress-types.ts';
import { findTranscripts } from '../apps/client/src/agents/claude-code/transcripts/find.ts';
import { longConversation } from '../demo/long-sample.ts';
import { figure, leastCpuTime, median } from './measure.ts';
import { transcriptFolder } from './transcripts.ts';

interface Message {
  role: string;
  content: object[];
}

interface Entry {
  uuid?: string;
  subtype?: string;
  isSidechain?: boolean;
  message?: { role?: string; content?: string | object[] };
}

const PRESETS = ['light', 'balanced', 'aggressive'] as const;
const SAMPLE_BYTES = 5e6;
const GROWTH = 8;
/** Both sizes stay under 128 KB. At about that size, each byte of a string becomes dearer once. */
const TEXT_LENGTH = 12_000;

function entryOf(line: string): Entry {
  try {
    return (JSON.parse(line) as Entry | null) ?? {};
  } catch {
    return {};
  }
}

/** A compaction starts a new conversation. Entries of one role in a row are one message. */
function conversationsIn(transcript: string): Message[][] {
  const conversations: Message[][] = [[]];
  const seen = new Set<string>();
  const entries = transcript.split('\n').map(entryOf);
  const isSubagent = entries.find(({ message }) => message)?.isSidechain ?? false;
  for (const { uuid, subtype, message, isSidechain = false } of entries) {
    if (isSidechain !== isSubagent || (uuid && seen.has(uuid))) continue;
    if (uuid) seen.add(uuid);
    if (subtype === 'compact_boundary') conversations.push([]);
    const { role, content } = message ?? {};
    if (!role || !content) continue;
    const blocks = typeof content === 'string' ? [{ type: 'text', text: content }] : content;
    const messages = conversations.at(-1) ?? [];
    const last = messages.at(-1);
    if (last?.role === role) last.content.push(...blocks);
    else messages.push({ role, content: [...blocks] });
  }
  return conversations.filter(({ length }) => length > 1);
}

const sum = (values: readonly number[]) => values.reduce((a, b) => a + b, 0);

function printSavings(title: string, all: readonly Message[][], options: CompressOptions): void {
  const reports = all.map((messages) => compress(messages, { ...options, cache: false }).report);
  const before = sum(reports.map(({ tokensBefore }) => tokensBefore));
  const stages = reports.flatMap((report) => report.stages);
  const removed = (some: readonly { tokensBefore: number; tokensAfter: number }[]) =>
    (100 * sum(some.map((each) => each.tokensBefore - each.tokensAfter))) / before;

  figure(`${title}: tokens before`, before, '');
  figure('  removed', removed(reports), '%');
  for (const name of new Set(stages.map((stage) => stage.name))) {
    figure(`    by ${name}`, removed(stages.filter((stage) => stage.name === name)), '%');
  }
  figure('  stage errors', stages.flatMap(({ errors }) => errors).length, '', { atMost: 0 });
  figure('  median time', median(reports.map(({ ms }) => ms)), 'ms');
}

/** Each user message ends a request. What the request before it held lies behind a breakpoint. */
function printCacheable(all: readonly Message[][]): void {
  let [sent, sentBefore] = [0, 0];
  for (const messages of all) {
    let [size, previous] = [0, 0];
    for (const message of messages) {
      size += compress([message], { repeats: false, cache: false }).report.tokensBefore;
      if (message.role !== 'user') continue;
      sent += size;
      sentBefore += previous;
      previous = size;
    }
  }
  figure("Tokens behind the previous request's breakpoint", (100 * sentBefore) / sent, '%');
}

async function printGrowth(shape: string, messagesOf: (scale: number) => Message[]) {
  const options = { preset: 'aggressive', toolFree: true } as const;
  const time = (messages: Message[]) => leastCpuTime(7, () => compress(messages, options));
  const ratio = (await time(messagesOf(GROWTH))) / (await time(messagesOf(1)));
  figure(`Time at ${GROWTH} times the size: ${shape}`, ratio, '×', { atMost: 2 * GROWTH });
}

const sample = longConversation('presets').toString();
const { files } = findTranscripts(transcriptFolder(SAMPLE_BYTES));
const conversations = files.flatMap((file) => conversationsIn(readFileSync(file, 'utf8')));

figure('Conversations', conversations.length, '', { atLeast: 1 });
for (const preset of PRESETS) printSavings(preset, conversations, { preset });

const isText = (block: object) => 'type' in block && block.type === 'text';
const chats = conversations.map((messages) =>
  messages.map(({ role, content }) => ({ role, content: content.filter(isText) })),
);
printSavings('aggressive, tool traffic taken out', chats, { preset: 'aggressive', toolFree: true });
printCacheable(conversations);

const prompt = (text: string): Message => ({ role: 'user', content: [{ type: 'text', text }] });
const [day = []] = conversationsIn(sample);
await printGrowth('a conversation', (scale) => Array.from({ length: scale }, () => day).flat());
for (const unit of ['same line\n', '```\n', '[', 'a.', ' ', '| a |\n|---|\n']) {
  await printGrowth(JSON.stringify(unit), (scale) => {
    const text = unit.repeat((scale * TEXT_LENGTH) / unit.length);
    return [prompt(text), prompt(`${text}.`)];
  });
}
