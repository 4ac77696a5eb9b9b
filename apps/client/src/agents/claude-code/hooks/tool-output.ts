import type { ToolResult } from '@claude-turbo/heuristics';
import * as z from 'zod/mini';
import { isObject } from '../../../platform/json-values.ts';
import { readBytes } from '../gutter.ts';
import { isReadByHooks } from '../plugin/tool-results.ts';
import type { HookInput } from './input.ts';

/** Of an output that it saves to a file, Claude Code shows the model this much. */
const PREVIEW_BYTES = 2048;

const readOutput = z.looseObject({
  type: z.literal('text'),
  file: z.looseObject({ content: z.string(), startLine: z.number(), totalLines: z.number() }),
});
const bashOutput = z.looseObject({ stdout: z.string(), stderr: z.optional(z.string()) });
const searchOutput = z.looseObject({
  filenames: z.array(z.string()),
  content: z.optional(z.string()),
});

const mcpOutput = z.array(z.looseObject({ type: z.literal('text'), text: z.string() }));

export interface ToolOutput {
  result: ToolResult;
  /** The output with other text. Claude Code ignores a replacement that lacks the tool's shape. */
  withText?: (text: string) => unknown;
}

const plainResult = (text: string, failed = false): ToolResult => ({
  text,
  failed,
  sentBytes: Buffer.byteLength(text),
});

/** What the tool gave, for the two events that follow a call. */
export function toolOutputIn(input: HookInput): ToolOutput | undefined {
  if (input.hook_event_name === 'PostToolUseFailure') {
    return { result: { ...plainResult(input.error, true), partial: input.is_interrupt } };
  }
  if (input.hook_event_name !== 'PostToolUse') return undefined;
  const output = readerOf(input.tool_name)?.(input.tool_response);
  return output ?? { result: { ...plainResult(''), partial: true } };
}

function fromRead(response: unknown): ToolOutput | undefined {
  const { data } = readOutput.safeParse(response);
  if (!data) return undefined;
  const { content, startLine, totalLines, truncatedByTokenCap } = data.file;
  return {
    result: {
      text: content,
      failed: false,
      sentBytes: readBytes(content, startLine),
      partial: truncatedByTokenCap === true,
      lines: { first: startLine, total: totalLines },
    },
    withText: (text) => ({
      ...data,
      file: { ...data.file, content: text, numLines: text.split('\n').length },
    }),
  };
}

function fromBash(response: unknown): ToolOutput | undefined {
  const { data } = bashOutput.safeParse(response);
  if (!data) return undefined;
  const result = plainResult(data.stdout);
  if (data.persistedOutputPath) result.sentBytes = Math.min(result.sentBytes, PREVIEW_BYTES);
  result.partial = Boolean(
    data.persistedOutputPath || data.interrupted || data.isImage || data.backgroundTaskId,
  );
  // The command's own errors arrive in `stdout`. `stderr` holds Claude Code's remarks, and is kept.
  return { result, withText: (stdout) => ({ ...data, stdout }) };
}

function fromSearch(response: unknown): ToolOutput | undefined {
  const { data } = searchOutput.safeParse(response);
  if (!data) return undefined;
  const result = plainResult(data.content ?? data.filenames.join('\n'));
  return {
    result: { ...result, partial: data.timedOut === true },
    withText(text) {
      const lines = text.split('\n');
      if (data.content === undefined) return { ...data, filenames: lines };
      return { ...data, content: text, numLines: lines.length };
    },
  };
}

function fromMcp(response: unknown): ToolOutput | undefined {
  // Structured content arrives as one string of JSON.
  if (typeof response === 'string')
    return { result: plainResult(response), withText: (text) => text };
  const { data } = mcpOutput.safeParse(response);
  if (!data) return undefined;
  return { result: plainResult(contentText(data)), withText: (text) => [{ type: 'text', text }] };
}

const READERS = new Map([
  ['Read', fromRead],
  ['Bash', fromBash],
  ['PowerShell', fromBash],
  ['Grep', fromSearch],
  ['Glob', fromSearch],
]);

const readerOf = (tool: string) => (tool.startsWith('mcp__') ? fromMcp : READERS.get(tool));

/** The text of a `tool_result`'s content, which is a string or a list of blocks. */
export function contentText(content: unknown): string {
  if (!Array.isArray(content)) return typeof content === 'string' ? content : '';
  return content.map((block) => (isObject(block) ? contentText(block.text) : '')).join('\n');
}

/** Whether a hook can give the model another text for this result. */
export const canHookReplace = (tool: string, { failed }: ToolResult) =>
  !failed && isReadByHooks(tool);
