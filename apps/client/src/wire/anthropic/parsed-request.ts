// A Messages request that the agent itself has just written, and that can therefore be parsed and
// written again without changing a byte. The plugin's module uses this, so it needs nothing of Node.
import type { ApiBlock, ApiMessage, ApiRequest, ApiTool } from '@claude-turbo/heuristics';

export type ToolResultBlock = Extract<ApiBlock, { type: 'tool_result' }>;
export type NamedTool = ApiTool & { name: string; description?: string; defer_loading?: boolean };

/** Undefined for a body that is not a Messages request. */
export function parseRequest(body: unknown): ApiRequest | undefined {
  if (typeof body !== 'string' || !body.startsWith('{')) return undefined;
  const request = JSON.parse(body) as Partial<ApiRequest>;
  return Array.isArray(request.messages) ? (request as ApiRequest) : undefined;
}

export const blocksOf = ({ content }: ApiMessage): ApiBlock[] =>
  Array.isArray(content) ? (content as ApiBlock[]) : [];

export const toolsOf = ({ tools = [] }: ApiRequest) =>
  tools.filter((tool): tool is NamedTool => 'name' in tool);

export function textsOf({ content = [] }: ToolResultBlock | ApiMessage): string[] {
  if (typeof content === 'string') return [content];
  return content.flatMap((block) => (block.type === 'text' ? block.text : []));
}

export function withTextReplaced(
  result: ToolResultBlock,
  from: string,
  to: string,
): ToolResultBlock {
  const { content = [] } = result;
  if (typeof content === 'string') return { ...result, content: to };
  const at = content.findIndex((block) => block.type === 'text' && block.text === from);
  return {
    ...result,
    content: content.map((block, index) => (index === at ? { ...block, text: to } : block)),
  };
}

/** The signature or call id from which a history's anchor is made, as in `MessagesRequest.anchor`. */
export function anchorMarkOf({ messages }: ApiRequest): string | undefined {
  const markOf = (block: ApiBlock) =>
    'id' in block ? block.id : 'signature' in block && block.signature;
  for (const message of messages) {
    const mark = message.role === 'assistant' && blocksOf(message).map(markOf).findLast(Boolean);
    if (mark) return mark;
  }
  return undefined;
}
