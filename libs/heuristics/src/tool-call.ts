export type ToolInput = Readonly<Record<string, unknown>>;

/** A call as the agent made it. Only that agent's `ToolAdapter` can tell what it means. */
export interface ToolCall {
  /** The `tool_use` id. */
  id: string;
  tool: string;
  input: ToolInput;
  /** The folder that the call starts in. */
  cwd: string;
}

export interface ToolResult {
  /** The tool's output. For a read, the file's lines without the agent's line numbers. */
  text: string;
  /** A command that exited non-zero, or a tool that reported an error. */
  failed: boolean;
  /** The size of what the agent would send without us: the baseline for any saving. */
  sentBytes: number;
  /** Set when `text` is not the whole output, or the model would get only a preview of it. */
  partial?: boolean;
  /** Set when a hook cannot replace this result, so that any shortening is left to the proxy. */
  fixed?: boolean;
  /** Set for a read of a text file. `total` is the length of the whole file, where known. */
  lines?: { first: number; total?: number };
}
