import { clearedSet, INPUTS_CLEARED } from '../../agents/claude-code/lever-tools.ts';
import { fileReadBy, isReadTool } from '../../agents/claude-code/tools.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import type { MessagesRequest } from '../../wire/anthropic/messages-request.ts';
import { sizeOf } from '../../wire/json-spans.ts';
import {
  clearing,
  clearsResultsItself,
  CONTEXT_EDITING_BETA,
} from '../../wire/anthropic/request-edits.ts';
import type { Change } from '../../wire/change.ts';
import type { ResultClearing } from '../levers/result-clearing.ts';

/** Has the API's own context editing clear the results that the levers have chosen. */
export function clearingChange(
  clearings: ResultClearing,
  request: MessagesRequest,
  who: AgentRef,
  isTurn: boolean,
): Change | undefined {
  const { anchor, model, bytes, toolUses } = request;
  if (anchor === undefined || clearsResultsItself(request)) return undefined;
  const history = {
    anchor,
    model,
    bytes: bytes.length,
    callCount: toolUses.length,
    calls: () => callsIn(request),
  };
  const plan = clearings.planFor(history, who, isTurn);
  // Raising `keep` with each new tool use is what holds the cleared set still.
  const set = plan && clearedSet(toolUses.length - plan.cleared, plan.withInputs);
  const splice = set && clearing(request, set);
  if (!plan || !splice) return undefined;
  return {
    ...plan,
    splices: [splice],
    beta: CONTEXT_EDITING_BETA,
    namedBy: /context.management|clear_tool_uses/i,
    clearedBy: plan.rule,
    blame: plan.rule,
  };
}

function callsIn(request: MessagesRequest) {
  const sizes = new Map(request.results.map(({ id, text }) => [id, sizeOf(text)]));
  return request.toolUses.map(({ id, name, span }) => ({
    name,
    bytes: sizes.get(id) ?? 0,
    inputBytes: INPUTS_CLEARED.includes(name) ? sizeOf(span.members?.get('input')) : 0,
    file: isReadTool(name) ? fileReadBy(request.callOf(id)) : undefined,
  }));
}
