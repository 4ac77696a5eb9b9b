import type { ApiBlock, ApiRequest, ApiTool, Unchecked } from '../messages-api.ts';
import { blocksOf, isBlock, isFields, listOf, type Block, type Message } from './conversation.ts';

export type Request = Unchecked<ApiRequest> & { messages: readonly Message[] };
type Markable = Unchecked<ApiBlock | ApiTool>;

const MARKABLE = new Set<Markable['type']>(['text', 'image', 'document', 'tool_result']);

const breakpoint = (): Pick<ApiRequest, 'cache_control'> => ({
  cache_control: { type: 'ephemeral' },
});

const isMarked = (fields: Pick<Block, 'cache_control' | 'content' | 'source'>): boolean =>
  Boolean(fields.cache_control) ||
  blocksOf(fields.content).some(isMarked) ||
  (isBlock(fields.source) && isMarked(fields.source));

const takesMark = ({ type, text }: Markable) => MARKABLE.has(type) && text !== '';

/** The list with a breakpoint on the last item that can take one. */
function markLast(list: unknown, canTake: (item: Markable) => boolean): unknown[] | undefined {
  const items = listOf(list);
  const last = items.findLastIndex((item) => isBlock(item) && canTake(item));
  const item = items[last];
  return isFields(item) ? items.with(last, { ...item, ...breakpoint() }) : undefined;
}

/**
 * Marks the fixed prefix and the last two user messages. The earlier of those is where the request
 * before this one ended, which the API would not look back to after a turn of many blocks.
 */
export function placeBreakpoints(
  request: Request,
  { isWhole }: { isWhole: boolean },
): { request: Request; placed: number } {
  const { system, tools } = request;
  const holders = [request, ...blocksOf(system), ...blocksOf(tools), ...request.messages];
  if (holders.some(isMarked)) return { request, placed: 0 };

  const fields: { [Key in keyof ApiRequest]?: unknown } = {};
  const systemBlocks =
    typeof system === 'string' ? [{ type: 'text', text: system } satisfies ApiBlock] : system;
  const markedSystem = markLast(systemBlocks, takesMark);
  const markedTools = markLast(tools, (tool) => !tool.defer_loading);
  if (markedSystem) fields.system = markedSystem;
  else if (markedTools) fields.tools = markedTools;

  const messages = [...request.messages];
  const lastTwo = [...messages.entries()].filter(([, { role }]) => role === 'user').slice(-2);
  let inMessages = 0;
  for (const [at, message] of lastTwo) {
    const content = markLast(message.content, takesMark);
    if (content) {
      messages[at] = { ...message, content };
      inMessages++;
    }
  }
  // A string cannot carry a breakpoint, and as a list it would differ from the next request's.
  const endsInString = typeof lastTwo.at(-1)?.[1].content === 'string';
  if (isWhole && endsInString) Object.assign(fields, breakpoint());

  const placed = Object.keys(fields).length + inMessages;
  return { request: { ...request, ...fields, messages }, placed };
}
