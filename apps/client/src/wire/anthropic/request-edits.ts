// The changes that levers make to a Messages request, as splices of its bytes.
import type { ApiRequest, ApiTool } from '@claude-turbo/heuristics';
import type { BetaClearToolUses20250919Edit } from '@anthropic-ai/sdk/resources/beta/messages/messages';
import {
  appendTo,
  scanJson,
  valueAt,
  applySplices,
  type Span,
  type SpanOf,
  type Splice,
} from '../json-spans.ts';
import { asFields } from '../../platform/json-values.ts';
import type { MessagesRequest } from './messages-request.ts';

export const CONTEXT_EDITING_BETA = 'context-management-2025-06-27';
const CLEAR_TOOL_USES = 'clear_tool_uses_20250919';

export function deferring(tool: SpanOf<ApiTool>): Splice {
  const flag = tool.members?.get('defer_loading');
  return flag ? { ...flag, text: 'true' } : appendTo(tool, '"defer_loading":true');
}

export function addingToString({ end }: Span, text: string): Splice {
  return { start: end - 1, end: end - 1, text: JSON.stringify(text).slice(1, -1) };
}

export function clearsResultsItself({ root, bytes }: MessagesRequest): boolean {
  const management = root.members?.get('context_management');
  if (!management) return false;
  return bytes.subarray(management.start, management.end).includes(CLEAR_TOOL_USES);
}

export interface ClearedSet {
  /** How many of the newest tool uses stay whole. */
  keep: number;
  /** The tools whose results always stay, and those whose inputs go with their results. */
  excluded: string[];
  inputsOf: string[] | undefined;
}

export function clearingEdit(set: ClearedSet): BetaClearToolUses20250919Edit {
  return {
    type: CLEAR_TOOL_USES,
    // Any prompt that is large enough to cache is past this trigger.
    trigger: { type: 'input_tokens', value: 1000 },
    keep: { type: 'tool_uses', value: set.keep },
    exclude_tools: set.excluded,
    clear_tool_inputs: set.inputsOf,
  };
}

export const isClearingEdit = ({ type }: { type: string }) => type === CLEAR_TOOL_USES;

/** The value of `anthropic-beta`, with one more beta. */
export function withBeta(betas: string | undefined, beta: string): string {
  if (!betas) return beta;
  return betas.includes(beta) ? betas : `${betas},${beta}`;
}

/** Undefined if the request has no place for the edit. */
export function clearing({ root }: MessagesRequest, set: ClearedSet): Splice | undefined {
  const edit = JSON.stringify(clearingEdit(set));
  const management = root.members?.get('context_management');
  const edits = management?.members?.get('edits');
  if (!management) return appendTo(root, `"context_management":{"edits":[${edit}]}`);
  if (management.members && !edits) return appendTo(management, `"edits":[${edit}]`);
  // Ours goes last: the API wants an edit that clears thinking to come first.
  return edits?.items && appendTo(edits, edit);
}

/** With `max_tokens: 0` the API reads the prompt and stops. A thinking budget cannot go with that. */
export function withNoOutput(body: Buffer): Buffer | undefined {
  const fields = (scanJson(body) as SpanOf<ApiRequest> | undefined)?.members;
  const [limit, stream] = [fields?.get('max_tokens'), fields?.get('stream')];
  const hasBudget = asFields(valueAt(body, fields?.get('thinking')))?.type === 'enabled';
  if (!limit || hasBudget) return undefined;
  const splices: Splice[] = [{ ...limit, text: '0' }];
  if (stream) splices.push({ ...stream, text: 'false' });
  return applySplices(body, splices);
}
