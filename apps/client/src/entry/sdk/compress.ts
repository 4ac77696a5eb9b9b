import { estimateTokens } from '@claude-turbo/billing';
import {
  blocksOf,
  isFields,
  listOf,
  placeBreakpoints,
  runStages,
  textsOf,
  type Request,
  type Tally,
} from '@claude-turbo/heuristics';
import { claudeCodeTools } from '../../agents/claude-code/tools.ts';
import { asFields, type Fields } from '../../platform/json-values.ts';
import { asMessages, looksLikeOpenAi, withTexts } from '../../wire/openai/as-messages.ts';
import { appendTo, applySplices, scanJson, type Span, type Splice } from '../../wire/json-spans.ts';
import { checkCompressOptions, stagesFor } from './compress-options.ts';
import type { Compress, CompressOptions, CompressReport } from './compress-types.ts';

export { checkCompressOptions };

const now = () => performance.now();

/** A conversation as the caller gave it: a bare list, or a whole request in any of the formats. */
interface Given {
  request: Fields;
  listName: 'messages' | 'input';
  items: readonly Fields[];
  isWhole: boolean;
}

// The stages work on any JSON, and put a string where a string was.
export const compress = ((input: unknown, options: CompressOptions = {}) => {
  const given = givenAs(input);
  const { request, report } = run(given, options);
  const messages = request[given.listName];
  return given.isWhole ? { request, messages, report } : { messages, report };
}) as Compress;

/** Edits a conversation's JSON in place, so that all else, big numbers included, stays as written. */
export function compressBody(
  json: string,
  options: CompressOptions,
): { body: string; report: CompressReport } {
  const before: unknown = JSON.parse(json);
  const given = givenAs(before);
  const { request, report } = run(given, options);
  if (report.stages.every(({ changes }) => changes === 0)) return { body: json, report };
  const bytes = Buffer.from(json);
  const root = scanJson(bytes);
  if (!root) throw new RangeError('compress: the request holds too many values to edit.');
  const after = given.isWhole ? request : request.messages;
  return { body: applySplices(bytes, splicesFor(before, after, root)).toString(), report };
}

function givenAs(input: unknown): Given {
  const isWhole = !Array.isArray(input);
  const request = isWhole ? asFields(input) : { messages: input };
  const listName = request?.messages === undefined ? 'input' : 'messages';
  const list = request?.[listName];
  const isPrompt = listName === 'input' && typeof list === 'string';
  const items: unknown = isPrompt ? [{ role: 'user', content: list }] : list;
  if (!request || !Array.isArray(items)) {
    throw new TypeError(
      'compress: give a list of messages, or a request with `messages` or `input`.',
    );
  }
  const odd = items.findIndex((item) => !isFields(item));
  if (odd !== -1) throw new TypeError(`compress: ${listName}[${odd}] is not an object.`);
  return { request, listName, items: items as Fields[], isWhole };
}

function run({ request: original, listName, items, isWhole }: Given, options: CompressOptions) {
  const started = now();
  checkCompressOptions(options);
  const isOpenAi = options.format
    ? options.format === 'openai'
    : listName === 'input' || looksLikeOpenAi(original, items);
  const shown = isOpenAi ? asMessages(items) : items;
  const toolLists = [original.tools, original.mcp_servers, original.functions];
  const offersTools =
    toolLists.some((list) => listOf(list).length) ||
    items.some(({ type }) => type === 'additional_tools');
  const { messages, tallies } = runStages(shown, stagesFor(options), {
    tools: claudeCodeTools,
    hasTools: isWhole ? offersTools : !options.toolFree,
    now,
  });

  let request: Fields;
  if (isOpenAi) {
    const changed = items.map((item, at) => {
      const message = messages[at] ?? {};
      return message === shown[at] ? item : withTexts(item, textsOf(message));
    });
    const isPrompt = typeof original[listName] === 'string';
    request = { ...original, [listName]: isPrompt ? changed[0]?.content : changed };
  } else if (options.cache ?? true) {
    // Only Anthropic's cache needs breakpoints, and OpenAI refuses a request that has them.
    const from = now();
    const marked = placeBreakpoints({ ...original, messages }, { isWhole });
    request = marked.request;
    const ms = now() - from;
    tallies.push({ name: 'cache', savedBytes: 0, ms, changes: marked.placed, errors: [] });
  } else request = { ...original, messages };

  const tokens = tokensOf({ model: original.model, messages: shown }, tallies);
  const report: CompressReport = {
    preset: options.preset ?? 'light',
    ...tokens,
    ms: now() - started,
  };
  return { request, report };
}

function tokensOf({ messages, model }: Request, tallies: readonly Tally[]) {
  const texts = messages.flatMap((message) => [
    ...textsOf(message),
    ...blocksOf(message.content).flatMap(({ input }) => (input ? JSON.stringify(input) : [])),
  ]);
  let bytes = texts.reduce((sum, text) => sum + Buffer.byteLength(text), 0);
  const tokens = () => estimateTokens(bytes, typeof model === 'string' ? model : undefined);

  const atStart = tokens();
  const stages = tallies.map(({ savedBytes, ...tally }) => {
    const tokensBefore = tokens();
    bytes -= savedBytes;
    return { ...tally, tokensBefore, tokensAfter: tokens() };
  });
  return { tokensBefore: atStart, tokensAfter: tokens(), stages };
}

/** The stages keep the identity of what they leave alone, and remove no key or item. */
function splicesFor(before: unknown, after: unknown, span: Span): Splice[] {
  if (before === after) return [];
  if (span.items && Array.isArray(before) && Array.isArray(after)) {
    return span.items.flatMap((item, at) => splicesFor(before[at], after[at], item));
  }
  if (span.members && isFields(before) && isFields(after)) {
    return Object.entries(after).flatMap(([key, value]) => {
      const member = span.members?.get(key);
      if (member) return splicesFor(before[key], value, member);
      return appendTo(span, `${JSON.stringify(key)}:${JSON.stringify(value)}`);
    });
  }
  return [{ start: span.start, end: span.end, text: JSON.stringify(after) }];
}
