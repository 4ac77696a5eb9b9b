import type { ApiBlock, ApiRequest } from '@claude-turbo/heuristics';
import { asFields } from '../../../platform/json-values.ts';
import { blocksOf, textsOf, toolsOf } from '../../../wire/anthropic/parsed-request.ts';
import { DEFERRAL_NOTE_START, INPUTS_CLEARED, TOOL_SEARCH } from '../lever-tools.ts';
import type { RequestOutline } from './protocol.ts';

/** A real signature is hundreds of bytes that are not text, and are not billed as such. */
const LONGEST_PLAIN_SIGNATURE = 100;

/** The size of a piece of JSON as the model gets it: a line break is two bytes on the wire. */
function textSize(json: string): number {
  let size = new TextEncoder().encode(json).length;
  for (let at = json.indexOf('\\'); at !== -1; at = json.indexOf('\\', at + 2)) size--;
  return size;
}
const sizeOf = (value: unknown) => textSize(JSON.stringify(value));

/** The tools come before the system prompt, and so are part of whatever it marks as shared. */
function sharedBytesOf(request: ApiRequest): number | undefined {
  const system = Array.isArray(request.system) ? request.system : [];
  const marked = system.findIndex((block) => asFields(block.cache_control)?.scope === 'global');
  const tools = toolsOf(request).filter((tool) => tool.defer_loading !== true);
  return marked === -1 ? undefined : sizeOf([tools, system.slice(0, marked + 1)]);
}

/** Claude Code lists a subagent's deferred tools, one to a line, before its first reply. */
function loadableIn({ messages }: ApiRequest, note: string): string[] {
  const reply = messages.findIndex(({ role }) => role === 'assistant');
  const lines = messages
    .slice(0, reply === -1 ? undefined : reply)
    .flatMap(textsOf)
    .flatMap((text) => text.split('\n'));
  return lines.filter((line) => /^\w+$/.test(line) && note.includes(` ${line} (`));
}

/** What the daemon needs to know of a request. `body` is the request as it is sent. */
export function outlineOf(
  request: ApiRequest,
  body: string,
  anchor: string | undefined,
): RequestOutline {
  const { messages, model } = request;
  const calls = new Map<string, RequestOutline['calls'][number]>();
  const loaded = new Set<string>();
  let opaqueBytes = 0;
  let hasMedia = false;

  function read(block: ApiBlock | { type: 'tool_reference'; tool_name: string }): void {
    hasMedia ||= block.type === 'image' || block.type === 'document';
    const opaque =
      block.type === 'thinking'
        ? block.signature
        : block.type === 'redacted_thinking' && block.data;
    if (opaque && opaque.length > LONGEST_PLAIN_SIGNATURE) opaqueBytes += opaque.length;
    if (block.type === 'tool_reference') loaded.add(block.tool_name);
    if (block.type === 'tool_use') {
      const { id, name, input } = block;
      const path =
        name === 'Read' ? (input as { file_path?: unknown } | null)?.file_path : undefined;
      const inputBytes = INPUTS_CLEARED.includes(name) ? sizeOf(input) : undefined;
      const file = typeof path === 'string' ? path : undefined;
      calls.set(id, { id, name, bytes: 0, inputBytes, file });
      loaded.add(name);
    }
    if (block.type !== 'tool_result') return;
    const call = calls.get(block.tool_use_id);
    if (call) call.bytes = textsOf(block).reduce((sum, text) => sum + text.length, 0);
    if (Array.isArray(block.content)) for (const inner of block.content) read(inner as ApiBlock);
  }
  for (const message of messages) blocksOf(message).forEach(read);

  const tools = toolsOf(request).map((tool) => ({
    name: tool.name,
    bytes: sizeOf(tool),
    deferred: tool.defer_loading === true,
    loaded: loaded.has(tool.name),
  }));
  const unloadedBytes = tools.reduce(
    (sum, tool) => sum + (tool.deferred && !tool.loaded ? tool.bytes : 0),
    0,
  );
  const search = toolsOf(request).find(({ name }) => name === TOOL_SEARCH)?.description ?? '';
  const noteAt = search.indexOf(DEFERRAL_NOTE_START);
  const note = noteAt === -1 ? undefined : search.slice(noteAt);
  const answered = messages.findLastIndex(({ role }) => role === 'assistant');
  // What Claude Code attaches beside them, such as files after a compaction, is not part of the exchange.
  const newResults = messages
    .slice(answered + 1)
    .flatMap(blocksOf)
    .filter(({ type }) => type === 'tool_result');
  return {
    model,
    anchor,
    isOpening: answered === -1,
    bytes: body.length,
    textBytes: hasMedia ? undefined : textSize(body) - opaqueBytes - unloadedBytes,
    lastExchangeBytes:
      answered === -1 ? 0 : JSON.stringify([messages[answered], newResults]).length,
    sharedBytes: sharedBytesOf(request),
    calls: [...calls.values()],
    tools,
    note,
    loadable: note === undefined ? undefined : loadableIn(request, note),
  };
}
