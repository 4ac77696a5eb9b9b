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
import { appendTo, applySplices, scanJson, type Span, type Splice } from '../../wire/json-spans.ts';
import { checkCompressOptions, stagesFor } from './compress-options.ts';
import type { Compress, CompressOptions, CompressReport } from './compress-types.ts';

export { checkCompressOptions };

const now = () => performance.now();

// The stages work on any JSON, and put a string where a string was.
export const compress = ((input: unknown, options: CompressOptions = {}) => {
  const isWhole = !Array.isArray(input);
  const { request, report } = run(
    requestOf(isWhole ? input : { messages: input }),
    options,
    isWhole,
  );
  const { messages } = request;
  return isWhole ? { request, messages, report } : { messages, report };
}) as Compress;

/** Edits a request's JSON in place, so that all else, big numbers included, stays as written. */
export function compressBody(
  json: string,
  options: CompressOptions,
): { body: string; report: CompressReport } {
  const before = requestOf(JSON.parse(json));
  const { request, report } = run(before, options, true);
  if (report.stages.every(({ changes }) => changes === 0)) return { body: json, report };
  const bytes = Buffer.from(json);
  const root = scanJson(bytes);
  if (!root) throw new RangeError('compress: the request holds too many values to edit.');
  return { body: applySplices(bytes, splicesFor(before, request, root)).toString(), report };
}

function requestOf(input: unknown): Request {
  if (!isFields(input) || !Array.isArray(input.messages)) {
    throw new TypeError('compress: give a list of messages, or a request with `messages`.');
  }
  const odd = input.messages.findIndex((message) => !isFields(message));
  if (odd !== -1) throw new TypeError(`compress: messages[${odd}] is not an object.`);
  return input as Request;
}

function run(original: Request, options: CompressOptions, isWhole: boolean) {
  const started = now();
  checkCompressOptions(options);
  const offersTools = [original.tools, original.mcp_servers].some((list) => listOf(list).length);
  const hasTools = isWhole ? offersTools : !options.toolFree;
  const { messages, tallies } = runStages(original.messages, stagesFor(options), {
    tools: claudeCodeTools,
    hasTools,
    now,
  });

  let request: Request = { ...original, messages };
  if (options.cache ?? true) {
    const from = now();
    const marked = placeBreakpoints(request, { isWhole });
    request = marked.request;
    const ms = now() - from;
    tallies.push({ name: 'cache', savedBytes: 0, ms, changes: marked.placed, errors: [] });
  }
  const tokens = tokensOf(original, tallies);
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
