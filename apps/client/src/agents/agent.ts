import type { IncomingHttpHeaders } from 'node:http';
import type { ToolAdapter, ToolCall, ToolResult } from '@claude-turbo/heuristics';
import type { WireRequest } from '../wire/format.ts';

/** A tool's own output, taken out of what the agent has written around it. */
export interface Output {
  text: string;
  failed?: boolean;
  /** The whole result, with another text in place of the output. */
  replacedBy(text: string): string;
}

/** What the engine needs to know of a client's tools. */
export interface ClientTools {
  tools: ToolAdapter;
  outputIn(result: string): Output;
}

/** An agent other than Claude Code. */
export interface Agent extends ClientTools {
  id: string;
  /**
   * Undefined unless this agent sent the request. Its `conversation` is undefined if the agent does
   * not name it.
   */
  recognise(
    headers: IncomingHttpHeaders,
    request: WireRequest,
  ): { conversation?: string } | undefined;
  /** Whether it can always read a file outside its project unasked. If not, its plugin says when. */
  readsAnyFile: boolean;
}

/** The output that lies between the first `start` characters of a result and its last `end`. */
export function outputBetween(result: string, start = 0, end = 0): Output {
  const stop = result.length - end;
  return {
    text: result.slice(start, stop),
    replacedBy: (text) => result.slice(0, start) + text + result.slice(stop),
  };
}

/** A result as the agent would send it. A read has the agent's line numbers in it by now, and stays. */
export function wholeResult(
  { tools }: ClientTools,
  { tool, input }: ToolCall,
  text: string,
  failed: boolean,
): ToolResult {
  const partial = tools.actionOf(tool, input).kind === 'read';
  return { text, failed, sentBytes: Buffer.byteLength(text), partial };
}
