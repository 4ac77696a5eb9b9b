import type { Engine } from '@claude-turbo/heuristics';
import type { HookInput } from './input.ts';
import { contentText, type ToolOutput } from './tool-output.ts';

/** The event-specific part of a hook's answer. Undefined leaves everything to Claude Code. */
export type HookAnswer = Record<string, unknown> | undefined;

type ToolInput = Extract<HookInput, { tool_name: string }>;

/** Translates between Claude Code's hook events and the engine. */
export async function answerHook(
  engine: Engine,
  input: HookInput,
  output: ToolOutput | undefined,
): Promise<HookAnswer> {
  switch (input.hook_event_name) {
    case 'PreToolUse':
      return beforeTool(engine, input);
    case 'PostToolUse':
    case 'PostToolUseFailure':
      return output && afterTool(engine, input, output);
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

const callOf = (input: ToolInput) => ({
  id: input.tool_use_id,
  tool: input.tool_name,
  input: input.tool_input,
  cwd: input.cwd,
});

function beforeTool(engine: Engine, input: ToolInput): HookAnswer {
  const decision = engine.beforeTool(callOf(input));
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
  }
}

async function afterTool(engine: Engine, input: ToolInput, output: ToolOutput) {
  const result = { ...output.result, fixed: output.withText === undefined };
  const { text, context } = await engine.afterTool(callOf(input), result);
  if (context !== undefined) return { additionalContext: context };
  return text === undefined ? undefined : { updatedToolOutput: output.withText?.(text) };
}
