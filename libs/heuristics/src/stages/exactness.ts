import { ParsedCall } from '../engine/parsed-call.ts';
import { holdsDiff, mayPrintLog } from '../logs/recognise.ts';
import { withoutColour } from '../text/lines.ts';
import type { ToolAdapter } from '../tool-kinds.ts';
import type { Call, TextContext } from './stage.ts';

// Programs name their tools as they like, so these go by words, and err toward leaving text alone.
const READS_SOURCE = /read|view|open|file|edit|source|code|content|grep|search|diff|patch|blob/i;
const NAMES_FILE = /path|file|dir|folder|uri/i;

/** A call as the rules see it. Any tool with a command is read as a shell. */
export function parsedCall(
  { name, input }: Pick<Call, 'name' | 'input'>,
  tools: ToolAdapter,
): ParsedCall {
  const call = { id: '', tool: name, input, cwd: '/' };
  const command = input.command ?? input.cmd;
  if (command === undefined) return new ParsedCall(call, tools);
  const known = tools.actionOf(name, input);
  return new ParsedCall(call, tools, {
    kind: 'shell',
    command: typeof command === 'string' ? command : undefined,
    syntax: known.kind === 'shell' ? known.syntax : undefined,
  });
}

/** Stands in for the call where a log is found in a prompt, or in a result that is not one itself. */
export const unknownCommand = (tools: ToolAdapter) =>
  new ParsedCall({ id: '', tool: '', input: {}, cwd: '/' }, tools, { kind: 'shell' });

/** Whether a later tool call may quote this text, as an edit quotes the file that it changes. */
export function isExact(text: string, { kind, call, hasTools, tools }: TextContext): boolean {
  if (kind === 'prompt') return hasTools;
  if (!call || READS_SOURCE.test(call.name)) return true;
  if (Object.keys(call.input).some((key) => NAMES_FILE.test(key))) return true;
  if (holdsDiff(withoutColour(text))) return true;
  const parsed = parsedCall(call, tools);
  if (parsed.action.kind !== 'shell') return parsed.wantsExactText;
  return parsed.command === undefined || !mayPrintLog(parsed);
}
