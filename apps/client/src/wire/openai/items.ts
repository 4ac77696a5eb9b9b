import type { ToolCall } from '@claude-turbo/heuristics';
import { asBlocks, asFields, asText, tryJson } from '../../platform/json-values.ts';
import type { ChatCall, Item } from './shapes.ts';

const CALL_TYPES: unknown[] = ['function_call', 'custom_tool_call'] satisfies Item['type'][];
const RESULT_TYPES: unknown[] = [
  'function_call_output',
  'custom_tool_call_output',
] satisfies Item['type'][];

type Kind = Pick<Item, 'role' | 'type'>;

export const isFromModel = ({ role, type }: Kind) =>
  role === 'assistant' || type === 'reasoning' || String(type).endsWith('_call');

/** For a tool's result, the names of the fields that hold its call's id and its text. */
export function resultFields({ role, type }: Kind) {
  if (role === 'tool') return { id: 'tool_call_id', text: 'content' } as const;
  return RESULT_TYPES.includes(type) ? ({ id: 'call_id', text: 'output' } as const) : undefined;
}

/** The calls that an item makes. A custom tool takes free text, which is given here as `input`. */
export function callsIn(item: Item): ToolCall[] {
  if (CALL_TYPES.includes(item.type)) return callOf(item.call_id, item);
  return asBlocks<ChatCall>(item.tool_calls).flatMap((call) =>
    callOf(call.id, asFields<Item>(call.function ?? call.custom) ?? {}),
  );
}

function callOf(id: unknown, fields: Item): ToolCall[] {
  if (typeof id !== 'string' || typeof fields.name !== 'string') return [];
  const input =
    typeof fields.input === 'string'
      ? { input: fields.input }
      : asFields(tryJson(asText(fields.arguments) ?? ''));
  return [{ id, tool: fields.name, input: input ?? {}, cwd: '/' }];
}
