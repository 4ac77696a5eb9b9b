import { countLines, type Engine, type Stage, type ToolCall } from '@claude-turbo/heuristics';
import type { HookAnswer } from '../plugin/protocol.ts';
import type { HookInput } from './input.ts';
import { contentText, type ToolOutput } from './tool-output.ts';

export type ToolInput = Extract<HookInput, { tool_name: string }>;

/** Set for an event from the plugin, which can do more with an answer than a hook can. */
export interface FromPlugin {
  stage?: Stage;
  startedAt?: number;
}

/** Translates between Claude Code's hook events and the engine. Undefined leaves all to Claude Code. */
export async function answerHook(
  engine: Engine,
  input: HookInput,
  output: ToolOutput | undefined,
  plugin?: FromPlugin,
): Promise<HookAnswer | undefined> {
  switch (input.hook_event_name) {
    case 'PreToolUse':
      return beforeTool(engine, input, plugin?.stage);
    case 'PostToolUse':
    case 'PostToolUseFailure':
      return output && afterTool(engine, input, output, plugin);
    case 'PostToolBatch':
      for (const call of input.tool_calls) {
        engine.delivered(call.tool_use_id, contentText(call.tool_response));
      }
      return undefined;
    default:
      if (emptiesContext(input)) engine.forget();
      if (input.prompt !== undefined) engine.onUserPrompt(input.prompt);
      return undefined;
  }
}

export function emptiesContext(input: HookInput): boolean {
  if (input.hook_event_name === 'SessionStart') return input.source !== 'resume';
  return input.hook_event_name === 'PreCompact' || input.hook_event_name === 'PostCompact';
}

export const callOf = (input: ToolInput): ToolCall => ({
  id: input.tool_use_id,
  tool: input.tool_name,
  input: input.tool_input,
  cwd: input.cwd,
});

/** Claude Code shows this to the user after the plugin's name, and not to the model. */
export function shortenedLine({ tool }: ToolCall, original: string, shortened: string): string {
  const [from, to] = [countLines(original), countLines(shortened)];
  const kilobytes = (text: string) => (Buffer.byteLength(text) / 1000).toFixed(1);
  const sizes =
    to < from ? `${from} lines to ${to}` : `${kilobytes(original)} KB to ${kilobytes(shortened)}`;
  return `shortened ${tool} from ${sizes}, and saved the original`;
}

function beforeTool(engine: Engine, input: ToolInput, stage?: Stage): HookAnswer | undefined {
  const decision = engine.beforeTool(callOf(input), stage);
  switch (decision.action) {
    case 'pass':
      return undefined;
    case 'allow':
      return { permissionDecision: 'allow' };
    case 'deny':
      return { permissionDecision: 'deny', permissionDecisionReason: decision.reason };
    case 'rewrite':
      // With no decision of ours, the user's permission rules still decide.
      return { updatedInput: decision.input };
    case 'wait':
      return { askAgain: true };
    case 'answer': {
      const line = `skipped a repeated ${input.tool_name}, since nothing has changed`;
      return { inPlace: { text: decision.text, failed: decision.failed }, line };
    }
  }
}

async function afterTool(
  engine: Engine,
  input: ToolInput,
  output: ToolOutput,
  plugin?: FromPlugin,
) {
  const call = callOf(input);
  const result = { ...output.result, fixed: output.withText === undefined };
  const { text, context } = await engine.afterTool(call, result, plugin?.startedAt);
  if (context !== undefined) return { additionalContext: context };
  if (text === undefined) return undefined;
  return {
    updatedToolOutput: output.withText?.(text),
    line: plugin && shortenedLine(call, result.text, text),
  };
}
