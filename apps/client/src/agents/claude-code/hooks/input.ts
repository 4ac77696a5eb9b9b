import * as z from 'zod/mini';

const optionalText = z.catch(z.optional(z.string()), undefined);

const common = z.object({
  hook_event_name: z.string(),
  session_id: z.string(),
  cwd: z.catch(z.string(), '/'),
  transcript_path: optionalText,
  agent_id: optionalText,
  prompt_id: optionalText,
  model: optionalText,
  context_window: z.catch(z.optional(z.object({ context_window_size: z.number() })), undefined),
});

const toolUse = {
  tool_use_id: z.string(),
  tool_name: z.string(),
  tool_input: z.record(z.string(), z.unknown()),
};

/** The events that we act on. Claude Code sends more fields, and more with each release. */
export const hookInputSchema = z.discriminatedUnion('hook_event_name', [
  z.extend(common, { hook_event_name: z.literal('PreToolUse'), ...toolUse }),
  z.extend(common, {
    hook_event_name: z.literal('PostToolUse'),
    ...toolUse,
    tool_response: z.optional(z.unknown()),
  }),
  z.extend(common, {
    hook_event_name: z.literal('PostToolUseFailure'),
    ...toolUse,
    error: z.catch(z.string(), ''),
    is_interrupt: z.optional(z.boolean()),
  }),
  z.extend(common, {
    hook_event_name: z.literal('PostToolBatch'),
    tool_calls: z.array(
      z.object({ tool_use_id: z.string(), tool_response: z.optional(z.unknown()) }),
    ),
  }),
  z.extend(common, {
    hook_event_name: z.enum([
      'SessionStart',
      'UserPromptSubmit',
      'PreCompact',
      'PostCompact',
      'Stop',
      'SubagentStop',
      'SessionEnd',
    ]),
    source: optionalText,
    reason: optionalText,
    trigger: optionalText,
    prompt: optionalText,
  }),
]);

export type HookInput = z.infer<typeof hookInputSchema>;
