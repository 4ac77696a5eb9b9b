import type { ToolAction, ToolAdapter, ToolCall, ToolInput } from '@claude-turbo/heuristics';
import { asBlocks, asText } from '../../platform/json-values.ts';
import { echoedLines, readBytes } from './gutter.ts';

const HARMLESS_TOOLS = new Set(
  `LS WebFetch WebSearch ToolSearch TodoWrite TaskCreate TaskUpdate TaskList TaskGet
   EnterPlanMode ExitPlanMode`.split(/\s+/),
);
const EXACT_TOOLS = new Set(
  'Agent Task SendMessage Skill AskUserQuestion EnterPlanMode ExitPlanMode ToolSearch'.split(' '),
);
/** What the model fetches from an original through our own MCP server is not shortened again. */
const OUR_MCP_TOOL = /^mcp__.*turbo__/;
const DOCUMENT_TOOLS = new Set(['WebFetch', 'WebSearch']);
/** MCP servers and API clients name their tools as they like, so this goes by words as well. */
const LOG_TOOL =
  /^(?:Bash|TaskOutput)|(?:^|_)(?:bash|shell|terminal|exec|command|logs?)(?:_|$)|(?:^|_)run_(?:tests?|build|lint)$/;

const CONTEXT_INPUTS = ['-A', '-B', '-C', 'context'];
const SAVED_OUTPUT = /[\\/](?:tool-results[\\/][^\\/]+|tasks[\\/][^\\/]+\.output)$/;

/** Claude Code's tools. Also used for a client that we do not know, since many copy its names. */
export const claudeCodeTools: ToolAdapter = {
  actionOf(tool, input) {
    const action = actionWithoutOperands(tool, input);
    action.file = asText(input.file_path) ?? asText(input.notebook_path);
    action.path = asText(input.path);
    action.pattern = asText(input.pattern);
    return action;
  },
  withCommand: (input, command) => ({ ...input, command }),
  incidentalInputs: new Set(['description', 'timeout']),
  words: { read: 'Read', write: 'Write', edit: 'Edit', range: 'offset and limit' },
  denialText: (tool, reason) => `PreToolUse:${tool} hook error: ${reason}`,
  readBytes,
  isSavedOutput: (path) => SAVED_OUTPUT.test(path),
  echoedLines,
};

export const isReadTool = (tool: string) => tool === 'Read';

/** The file that a call reads, as the model wrote its path. */
export function fileReadBy(call: Pick<ToolCall, 'tool' | 'input'> | undefined): string | undefined {
  return call && isReadTool(call.tool) ? asText(call.input.file_path) : undefined;
}

/** For a call found in a request. The API's own shell tool is Bash by another name. */
export function fromWire(call: ToolCall | undefined): ToolCall | undefined {
  return call?.tool === 'bash' ? { ...call, tool: 'Bash' } : call;
}

function actionWithoutOperands(tool: string, input: ToolInput): ToolAction {
  switch (tool) {
    case 'Read': {
      const { offset, limit } = input;
      if (offset === undefined && limit === undefined) return { kind: 'read' };
      return { kind: 'read', range: { first: asNumber(offset), count: asNumber(limit) } };
    }
    case 'Bash':
    case 'PowerShell':
      return {
        kind: 'shell',
        command: asText(input.command),
        syntax: tool === 'PowerShell' ? 'powershell' : undefined,
        inBackground: Boolean(input.run_in_background),
      };
    case 'Glob':
      return { kind: 'search', over: 'names', output: 'files' };
    case 'Grep':
      return {
        kind: 'search',
        over: 'text',
        output: grepOutput(input.output_mode),
        hasContext: CONTEXT_INPUTS.some((name) => Boolean(input[name])),
      };
    case 'Write':
      return { kind: 'edit', content: asText(input.content) ?? '' };
    case 'Edit':
    case 'MultiEdit':
    case 'NotebookEdit': {
      const edits = [input, ...asBlocks(input.edits)];
      const oldTexts = edits.flatMap((edit) => asText(edit.old_string) ?? []);
      return { kind: 'edit', oldTexts, newText: asText(input.new_string) };
    }
    default:
      return {
        kind: 'other',
        isHarmless: HARMLESS_TOOLS.has(tool),
        output: otherOutput(tool),
        command: asText(input.command),
        newText: asText(input.new_string),
      };
  }
}

function grepOutput(mode: unknown) {
  if (mode === 'content') return 'lines';
  return mode === 'count' ? 'counts' : 'files';
}

function otherOutput(tool: string) {
  if (EXACT_TOOLS.has(tool) || OUR_MCP_TOOL.test(tool)) return 'exact';
  if (DOCUMENT_TOOLS.has(tool)) return 'document';
  return LOG_TOOL.test(tool) ? 'log' : undefined;
}

/** The model sometimes writes a number as a string. */
function asNumber(value: unknown): number | undefined {
  const number = typeof value === 'string' && value !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}
