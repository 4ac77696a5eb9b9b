import { cacheStateAt, estimateTokens } from '@claude-turbo/billing';
import { decisionOf, type HeldResult } from '@claude-turbo/heuristics';
import type { RuleId } from '@claude-turbo/model-params';
import { NEVER_CLEARED } from '../../agents/claude-code/lever-tools.ts';
import { Clearings, type Clearing } from '../../state/journal/clearings.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import type { Core } from '../core.ts';

const MISSES_TOLERATED = 1;

type Needs = Pick<
  Core,
  'paths' | 'settings' | 'levers' | 'leverStore' | 'rules' | 'meter' | 'fail'
>;

/** The history in one request. */
export interface History {
  anchor: string;
  model: string | undefined;
  bytes: number;
  callCount: number;
  /** Oldest first, each with the size of its result, and of its input where that can be cleared. */
  calls(): { name: string; bytes: number; inputBytes?: number; file?: string }[];
}

/** What one request is to clear, and what to call as it goes on. */
export interface ClearingPlan {
  rule: RuleId;
  cleared: number;
  withInputs: boolean | undefined;
  firstTime: boolean;
  accepted(): void;
  metered(missed: boolean): void;
  rejected(): void;
}

/** Carries out `clear-results`: it keeps each history's boundary, and holds it still between cold starts. */
export class ResultClearing {
  private readonly journal: Clearings;

  constructor(private readonly needs: Needs) {
    this.journal = new Clearings(needs.paths);
  }

  /** A request that is no turn gets the boundary as it is. */
  planFor(history: History, who: AgentRef, isTurn: boolean): ClearingPlan | undefined {
    const { anchor } = history;
    const save = (boundary: Clearing) => this.journal.set(anchor, who.session, boundary);
    const isNew = this.needs.meter.stateOf(who).last === undefined;
    const find = () =>
      this.journal.own(anchor, who.session) ?? (isNew ? this.journal.inherited(anchor) : undefined);
    try {
      const next = isTurn ? this.decide(history, who, find()) : undefined;
      if (next) save(next);
    } catch (error) {
      // A new boundary that cannot be saved is not used. The one in use still is.
      this.needs.fail('The journal could not be written', error);
    }

    const boundary = find();
    if (!boundary || boundary.cleared === 0 || boundary.cleared >= history.callCount)
      return undefined;
    const { rule, cleared, confirmed, withInputs } = boundary;
    const giveUp = (reason: string) => {
      this.needs.leverStore.turnOff(rule, reason);
      save({ rule, cleared: 0, confirmed: 0, misses: 0 });
    };
    return {
      rule,
      cleared,
      withInputs,
      firstTime: confirmed < cleared,
      accepted: () => {
        if (confirmed === cleared) return;
        this.reportCleared(history, who, boundary);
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
  private decide(history: History, who: AgentRef, known?: Clearing): Clearing | undefined {
    const { model, bytes, callCount } = history;
    const { last } = this.needs.meter.stateOf(who);
    const event = {
      kind: 'request',
      cache: last ? cacheStateAt(last, Date.now()) : 'warm',
      contextTokens: estimateTokens(bytes, model),
      cleared: known?.cleared ?? 0,
      results: () => heldResults(history),
    } as const;
    const asked = decisionOf(this.needs.levers.ask(who, event, model), 'clear-results');
    if (!asked) return known;
    // After a rewind to before the boundary, what is cleared now is all new.
    const confirmed = known && known.cleared < callCount ? known.confirmed : 0;
    const { rule, count } = asked;
    const held = Math.min(count, confirmed);
    return { rule, cleared: count, withInputs: true, confirmed: held, misses: 0 };
  }

  private reportCleared(history: History, who: AgentRef, boundary: Clearing): void {
    const results = heldResults(history);
    const cleared = results.slice(boundary.confirmed, boundary.cleared);
    const kept = results.slice(boundary.cleared);
    this.needs.levers.ask(who, { kind: 'results-cleared', cleared, kept });
    this.needs.rules.engineFor(who).forget();
  }
}

export function heldResults({ calls, model }: Pick<History, 'calls' | 'model'>): HeldResult[] {
  return calls().map(({ name, bytes, inputBytes = 0, file }) => ({
    tokens: estimateTokens(bytes + inputBytes, model),
    clearable: !NEVER_CLEARED.includes(name),
    file,
  }));
}
