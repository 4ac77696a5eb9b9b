import * as z from 'zod/mini';
import { tryJson } from '../../platform/json-values.ts';

const resultSchema = z.object({
  type: z.literal('result'),
  subtype: z.string(),
  is_error: z.boolean(),
  total_cost_usd: z.number().check(z.minimum(0)),
  num_turns: z.number(),
  result: z.nullish(z.string()),
  errors: z.nullish(z.array(z.string())),
  permission_denials: z.nullish(z.array(z.unknown())),
});

const MAX_REASON_LENGTH = 300;

export interface ClaudeResult {
  outcome: 'completed' | 'capped' | 'failed' | 'interrupted';
  /** Null when Claude Code ended without saying. */
  cost_usd: number | null;
  turns: number | null;
  permission_denials: number;
  error: string | null;
}

/** Reads what `claude -p --output-format json` printed. */
export function readClaudeResult(stdout: string, stderr: string): ClaudeResult {
  const result = resultIn(stdout);
  if (!result) {
    const error = brief(stderr) || 'Claude Code printed no result.';
    return { outcome: 'failed', cost_usd: null, turns: null, permission_denials: 0, error };
  }
  const failed = result.is_error || result.subtype !== 'success';
  const ending = failed ? 'failed' : 'completed';
  return {
    outcome: result.subtype === 'error_max_budget_usd' ? 'capped' : ending,
    cost_usd: result.total_cost_usd,
    turns: result.num_turns,
    permission_denials: result.permission_denials?.length ?? 0,
    error: failed ? brief(result.errors?.join(' ') || result.result || result.subtype) : null,
  };
}

const brief = (text: string) => text.trim().replace(/\s+/g, ' ').slice(0, MAX_REASON_LENGTH);

function resultIn(stdout: string) {
  // With the `verbose` setting, it prints a list of every message.
  const messages = [tryJson(stdout)].flat();
  return messages.map((message) => resultSchema.safeParse(message).data).findLast(Boolean);
}
