import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod/mini';
import { tryJson } from '../../../platform/json-values.ts';
import type { HookInput } from '../hooks/input.ts';

const CHUNK_BYTES = 64 * 1024;
/** A call further back than this counts as gone. */
const MAX_LOOKBACK_BYTES = 8 * 1024 * 1024;
const NEWLINE = 10;

const tokens = z.catch(z.number(), 0);
const entrySchema = z.object({
  uuid: z.string(),
  parentUuid: z.nullish(z.string()),
  promptId: z.nullish(z.string()),
  subtype: z.nullish(z.string()),
  message: z.optional(
    z.object({
      usage: z.nullish(
        z.object({
          input_tokens: tokens,
          cache_creation_input_tokens: tokens,
          cache_read_input_tokens: tokens,
        }),
      ),
    }),
  ),
});

/** The size of the agent's context at its last request. */
export function contextTokens(input: HookInput): number | undefined {
  for (const line of linesFromEnd(input)) {
    const usage = line.includes('"usage"') ? parseEntry(line)?.message?.usage : undefined;
    const size = Object.values(usage ?? {}).reduce((sum, count) => sum + count, 0);
    if (size > 0) return size;
  }
  return undefined;
}

/**
 * Whether a call is still on the conversation's live branch. No hook reports a rewind, but the
 * transcript shows it: the next prompt's parent is an earlier entry.
 *
 * Claude Code writes the transcript a moment late. So a call of the current prompt may be missing
 * from it, and for a call of an earlier prompt the current prompt must be there.
 */
export function isOnLiveBranch(input: HookInput, callId: string, inThisPrompt: boolean): boolean {
  let branchIsCurrent = inThisPrompt || input.agent_id !== undefined;
  let wanted: string | null | undefined;
  let compacted = false;
  let bytes = 0;

  for (const line of linesFromEnd(input)) {
    bytes += line.length;
    const entry = parseEntry(line);
    if (!entry) continue;
    // Quotes inside a string are escaped, so no text can pass for the call or its result.
    const mentionsCall =
      line.includes(`"tool_use","id":"${callId}"`) || line.includes(`"tool_use_id":"${callId}"`);
    if (wanted !== undefined && entry.uuid !== wanted) {
      // Parallel calls leave short side branches, so a call on one is gone only if compacted.
      if (mentionsCall && compacted) return false;
      continue;
    }
    compacted ||= entry.subtype?.endsWith('compact_boundary') ?? false;
    branchIsCurrent ||= input.prompt_id !== undefined && entry.promptId === input.prompt_id;
    if (mentionsCall) return branchIsCurrent && !compacted;
    wanted = entry.parentUuid ?? null;
  }
  return inThisPrompt && bytes < MAX_LOOKBACK_BYTES / 2;
}

const parseEntry = (line: Buffer) => entrySchema.safeParse(tryJson(line)).data;

/** A subagent has a transcript of its own, beside its session's. */
export function transcriptOf({ transcript_path: main, agent_id: agent }: HookInput) {
  if (main === undefined || agent === undefined) return main;
  return join(main.replace(/\.jsonl$/, ''), 'subagents', `agent-${agent}.jsonl`);
}

export function* linesFromEnd(input: HookInput): Generator<Buffer> {
  const path = transcriptOf(input);
  if (path === undefined) return;
  let file: number;
  try {
    file = openSync(path, 'r');
  } catch {
    return;
  }
  try {
    let end = fstatSync(file).size;
    const floor = Math.max(0, end - MAX_LOOKBACK_BYTES);
    let rest = Buffer.alloc(0);
    while (end > floor) {
      const chunk = Buffer.allocUnsafe(Math.min(end - floor, Math.max(CHUNK_BYTES, rest.length)));
      end -= chunk.length;
      readSync(file, chunk, 0, chunk.length, end);
      rest = Buffer.concat([chunk, rest]);
      for (let at = rest.lastIndexOf(NEWLINE); at !== -1; at = rest.lastIndexOf(NEWLINE)) {
        yield rest.subarray(at + 1);
        rest = rest.subarray(0, at);
      }
    }
    yield rest;
  } finally {
    closeSync(file);
  }
}
