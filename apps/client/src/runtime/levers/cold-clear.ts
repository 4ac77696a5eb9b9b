import { estimateTokens } from '@claude-turbo/billing';
import { clearingAt, NEVER_CLEARED, remember, take } from '@claude-turbo/heuristics';
import { fileReadBy } from '../../agents/claude-code/tools.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import type { RuleRunner } from '../engine/rule-runner.ts';
import type { Clearing } from '../engine/session-store.ts';
import type { Change } from '../../wire/change.ts';
import { appendTo, type Splice } from '../../wire/json-spans.ts';
import type { MessagesRequest } from '../../wire/anthropic/messages-request.ts';

const rule = 'C3_cold_clear';
const EDIT = 'clear_tool_uses_20250919';
const BETA = 'context-management-2025-06-27';
/** Any prompt that is large enough to cache is past this trigger. */
const ALWAYS = { type: 'input_tokens', value: 1000 };
const MAX_HISTORIES = 32;
const MISSES_TOLERATED = 1;

/** C3: once the cache has gone cold, has the API clear old tool results, and then keeps that set fixed. */
export class ColdClear {
  constructor(private readonly runner: RuleRunner) {}

  changeFor(request: MessagesRequest, who: AgentRef, isTurn: boolean): Change | undefined {
    const management = request.root.members?.get('context_management');
    const hasOwn =
      management && request.bytes.subarray(management.start, management.end).includes(EDIT);
    if (hasOwn) return undefined;
    if (isTurn && this.isCold(who)) this.moveBoundary(request, who);

    const clearing = this.clearingOf(request, who);
    // Raising `keep` with each new tool use is what holds the cleared set still.
    const keep = request.toolUses.length - (clearing?.cleared ?? 0);
    const splice = clearing && clearing.cleared > 0 && keep > 0 && addEdit(request, keep);
    if (!splice) return undefined;
    return {
      splices: [splice],
      beta: BETA,
      clearsResults: true,
      firstTime: clearing.confirmed < clearing.cleared,
      namedBy: /context.management|clear_tool_uses/i,
      blame: rule,
      accepted: () => this.confirm(request, who, clearing),
      rejected: () => {
        const { threshold } = this.runner.heuristicsFor(who)[rule];
        this.runner.record(who, { kind: 'fire', callId: '', rule, threshold, savedTokens: 0 });
        this.runner.record(who, {
          kind: 'override',
          callId: '',
          rule,
          threshold,
          returnedTokens: 0,
        });
        this.giveUp(clearing, 'the API refused to clear tool results');
      },
    };
  }

  /** If the cleared set does not hold still after all, every request is a cache miss. */
  watch(request: MessagesRequest, who: AgentRef, missed: boolean): void {
    const clearing = this.clearingOf(request, who);
    if (!clearing || clearing.cleared === 0) return;
    clearing.misses = missed ? clearing.misses + 1 : 0;
    if (clearing.misses > MISSES_TOLERATED)
      this.giveUp(clearing, 'the cache kept missing after a clearing');
  }

  private giveUp(clearing: Clearing, reason: string): void {
    Object.assign(clearing, { cleared: 0, confirmed: 0 });
    this.runner.levers.turnOff(rule, reason);
  }

  private clearingOf({ anchor }: MessagesRequest, who: AgentRef): Clearing | undefined {
    return this.runner.sessions
      .open(who.session)
      .clearings?.find((entry) => entry.anchor === anchor);
  }

  private isCold(who: AgentRef): boolean {
    const { last } = this.runner.meterFor(who).thread;
    return last !== undefined && Date.now() > last.endedAt + last.lifetime;
  }

  /** With the rule off, a cold start is also the moment to bring everything back at no cost. */
  private moveBoundary(request: MessagesRequest, who: AgentRef): void {
    const { anchor, model } = request;
    const params = this.runner.heuristicsFor(who)[rule];
    const known = this.clearingOf(request, who);
    if (anchor === undefined || (!params.enabled && !known)) return;

    const sizes = new Map(
      request.results.map(({ id, text }) => [id, text ? text.end - text.start : 0]),
    );
    const resultTokens = request.toolUses.map(({ id, name }) =>
      NEVER_CLEARED.includes(name) ? 0 : estimateTokens(sizes.get(id) ?? 0, model),
    );
    // A rewind can leave fewer tool uses than were cleared.
    const before = known && known.cleared < resultTokens.length ? known.cleared : 0;
    const contextTokens = estimateTokens(request.bytes.length, model);
    const cleared = params.enabled
      ? clearingAt({ resultTokens, cleared: before, contextTokens }, params)
      : 0;

    const clearings = (this.runner.sessions.open(who.session).clearings ??= []);
    take(clearings, (entry) => entry === known);
    const confirmed = Math.min(cleared, before, known?.confirmed ?? 0);
    remember(clearings, { anchor, cleared, confirmed, misses: 0 }, MAX_HISTORIES);
    this.runner.sessions.save(who.session);
  }

  private confirm(request: MessagesRequest, who: AgentRef, clearing: Clearing): void {
    if (clearing.confirmed === clearing.cleared) return;
    const uses = request.toolUses.slice(clearing.confirmed, clearing.cleared);
    const filesIn = (list: typeof uses) =>
      list.flatMap(({ id }) => fileReadBy(request.callOf(id)) ?? []);
    const stillThere = filesIn(request.toolUses.slice(clearing.cleared));
    const fire = {
      callId: '',
      rule,
      threshold: this.runner.heuristicsFor(who)[rule].threshold,
    } as const;

    for (const { name } of uses) {
      if (!NEVER_CLEARED.includes(name))
        this.runner.record(who, { kind: 'fire', ...fire, savedTokens: 0 });
    }
    this.runner.meterFor(who).filesLost(
      filesIn(uses).filter((path) => !stillThere.includes(path)),
      fire,
    );
    this.runner.forget(who);
    clearing.confirmed = clearing.cleared;
    this.runner.sessions.save(who.session);
  }
}

/** Ours goes last: the API wants an edit that clears thinking to come first. */
function addEdit({ root }: MessagesRequest, keep: number): Splice | undefined {
  const edit = JSON.stringify({
    type: EDIT,
    trigger: ALWAYS,
    keep: { type: 'tool_uses', value: keep },
    exclude_tools: NEVER_CLEARED,
  });
  const management = root.members?.get('context_management');
  const edits = management?.members?.get('edits');
  if (!management) return appendTo(root, `"context_management":{"edits":[${edit}]}`);
  if (management.members && !edits) return appendTo(management, `"edits":[${edit}]`);
  return edits?.items && appendTo(edits, edit);
}
