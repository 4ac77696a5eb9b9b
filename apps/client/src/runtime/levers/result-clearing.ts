import { cacheStateAt, estimateTokens } from '@claude-turbo/billing';
import { decisionOf, type HeldResult } from '@claude-turbo/heuristics';
import { NEVER_CLEARED } from '../../agents/claude-code/lever-tools.ts';
import { fileReadBy, isReadTool } from '../../agents/claude-code/tools.ts';
import { Clearings, type Clearing } from '../../state/journal/clearings.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import type { MessagesRequest } from '../../wire/anthropic/messages-request.ts';
import {
  clearing,
  clearsResultsItself,
  CONTEXT_EDITING_BETA,
} from '../../wire/anthropic/request-edits.ts';
import type { Change } from '../../wire/change.ts';
import type { Core } from '../core.ts';

const MISSES_TOLERATED = 1;

type Needs = Pick<
  Core,
  'paths' | 'settings' | 'levers' | 'leverStore' | 'rules' | 'meter' | 'fail'
>;

/** Carries out `clear-results` through the API's own context editing, and holds the cleared set still. */
export class ResultClearing {
  private readonly journal: Clearings;

  constructor(private readonly needs: Needs) {
    this.journal = new Clearings(needs.paths);
  }

  changeFor(request: MessagesRequest, who: AgentRef, isTurn: boolean): Change | undefined {
    const { anchor } = request;
    if (anchor === undefined || clearsResultsItself(request)) return undefined;
    const save = (boundary: Clearing) => this.journal.set(anchor, who.session, boundary);
    const isNew = this.needs.meter.stateOf(who).last === undefined;
    const find = () =>
      this.journal.own(anchor, who.session) ?? (isNew ? this.journal.inherited(anchor) : undefined);
    try {
      const next = isTurn ? this.decide(request, who, find()) : undefined;
      if (next) save(next);
    } catch (error) {
      // A new boundary that cannot be saved is not used. The one in use still is.
      this.needs.fail('The journal could not be written', error);
    }

    const boundary = find();
    if (!boundary || boundary.cleared === 0) return undefined;
    const { rule, cleared, confirmed } = boundary;
    // Raising `keep` with each new tool use is what holds the cleared set still.
    const keep = request.toolUses.length - cleared;
    const splice = keep > 0 && clearing(request, keep, NEVER_CLEARED);
    if (!splice) return undefined;

    const giveUp = (reason: string) => {
      this.needs.leverStore.turnOff(rule, reason);
      save({ rule, cleared: 0, confirmed: 0, misses: 0 });
    };
    return {
      splices: [splice],
      beta: CONTEXT_EDITING_BETA,
      clearedBy: rule,
      firstTime: confirmed < cleared,
      namedBy: /context.management|clear_tool_uses/i,
      blame: rule,
      accepted: () => {
        if (confirmed === cleared) return;
        this.reportCleared(request, who, boundary);
        save({ ...boundary, confirmed: cleared });
      },
      // If the cleared set does not hold still after all, every request is a cache miss.
      metered: (missed) => {
        const misses = missed ? boundary.misses + 1 : 0;
        if (misses > MISSES_TOLERATED) giveUp('the cache kept missing after a clearing');
        else if (misses !== boundary.misses) save({ ...boundary, confirmed: cleared, misses });
      },
      rejected: () => {
        const fire = { rule, threshold: this.needs.settings().heuristics[rule].threshold };
        this.needs.meter.count(who, 'fire', fire);
        this.needs.meter.count(who, 'override', fire);
        giveUp('the API refused to clear tool results');
      },
    };
  }

  /** The boundary from this request on, or undefined if there has never been one. */
  private decide(request: MessagesRequest, who: AgentRef, known?: Clearing): Clearing | undefined {
    const { model, bytes, toolUses } = request;
    const { last } = this.needs.meter.stateOf(who);
    const event = {
      kind: 'request',
      cache: last ? cacheStateAt(last, Date.now()) : 'warm',
      contextTokens: estimateTokens(bytes.length, model),
      cleared: known?.cleared ?? 0,
      results: () => heldResults(request),
    } as const;
    const asked = decisionOf(this.needs.levers.ask(who, event, model), 'clear-results');
    if (!asked) return known;
    // After a rewind to before the boundary, what is cleared now is all new.
    const confirmed = known && known.cleared < toolUses.length ? known.confirmed : 0;
    const { rule, count } = asked;
    return { rule, cleared: count, confirmed: Math.min(count, confirmed), misses: 0 };
  }

  private reportCleared(request: MessagesRequest, who: AgentRef, boundary: Clearing): void {
    const results = heldResults(request);
    const cleared = results.slice(boundary.confirmed, boundary.cleared);
    const kept = results.slice(boundary.cleared);
    this.needs.levers.ask(who, { kind: 'results-cleared', cleared, kept });
    this.needs.rules.engineFor(who).forget();
  }
}

function heldResults(request: MessagesRequest): HeldResult[] {
  const sizes = new Map(
    request.results.map(({ id, text }) => [id, text ? text.end - text.start : 0]),
  );
  const { model } = request;
  return request.toolUses.map(({ id, name }) => ({
    tokens: estimateTokens(sizes.get(id) ?? 0, model),
    clearable: !NEVER_CLEARED.includes(name),
    file: isReadTool(name) ? fileReadBy(request.callOf(id)) : undefined,
  }));
}
