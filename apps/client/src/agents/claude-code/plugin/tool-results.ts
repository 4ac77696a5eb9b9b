const READ_BY_HOOKS = new Set(['Read', 'Bash', 'PowerShell', 'Grep', 'Glob']);

/** Whether we know the shape of the tool's output, and so can replace it when the tool ends. */
export const isReadByHooks = (tool: string) => READ_BY_HOOKS.has(tool) || tool.startsWith('mcp__');

/** A text of ours as the tool's own output. Claude Code refuses an answer of any other shape. */
export function resultInPlace(tool: string, input: Record<string, unknown>, text: string): object {
  switch (tool) {
    case 'Read': {
      const lines = { numLines: 0, startLine: 1, totalLines: 0 };
      return { type: 'text', file: { filePath: input.file_path, content: text, ...lines } };
    }
    case 'Grep':
      return { mode: 'content', numFiles: 0, filenames: [], content: text, numLines: 1 };
    case 'Glob':
      return { durationMs: 0, numFiles: 0, filenames: [text], truncated: false };
    default:
      return { stdout: text, stderr: '', interrupted: false };
  }
}
