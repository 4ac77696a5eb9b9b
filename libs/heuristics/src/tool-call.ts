export interface ToolCall {
  /** The `tool_use` id. */
  id: string;
  tool: string;
  input: Readonly<Record<string, unknown>>;
  /** The folder that the call starts in. */
  cwd: string;
}

export interface ToolResult {
  /** The tool's output. For a Read, the file's lines without Claude Code's line numbers. */
  text: string;
  /** A command that exited non-zero, or a tool that reported an error. */
  failed: boolean;
  /** The size of what Claude Code would send without us: the baseline for any saving. */
  sentBytes: number;
  /** Set when `text` is not the whole output, or the model would get only a preview of it. */
  partial?: boolean;
  /** Set when a hook cannot replace this result, so that any shortening is left to the proxy. */
  fixed?: boolean;
  /** Set for a Read of a text file. `total` is the length of the whole file, where known. */
  lines?: { first: number; total?: number };
}

export function textInput(call: ToolCall, key: string): string | undefined {
  const value = call.input[key];
  return typeof value === 'string' ? value : undefined;
}

export function numberInput(call: ToolCall, key: string): number | undefined {
  const value = call.input[key];
  const number = typeof value === 'string' && value !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}
