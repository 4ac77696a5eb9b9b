import type { HeldResult } from '@claude-turbo/heuristics';
import { NEVER_CLEARED } from '../../agents/claude-code/lever-tools.ts';
import type { LostTurns } from '../../agents/claude-code/transcripts/events.ts';
import { sumOf } from '../../platform/sum-of.ts';
import type { Cut } from './fire.ts';
import { isLost } from './seen-text.ts';
import type { SizedResult } from './timeline.ts';

export type Cuts = ReadonlyMap<string, Cut>;

interface Held extends HeldResult {
  turn: number;
  /** What the rules took out of it. */
  cutTokens: number;
}

/** The tool results that one agent's context would have held, with the rules and the levers on. */
export class HeldResults {
  /** Oldest first. */
  all: Held[] = [];
  /** How many of the oldest are cleared. */
  cleared = 0;
  /** The sum of the cuts in `all`. */
  cutTokens = 0;
  /** The cuts that the context would have held with no lever on. */
  #cutsWithoutLevers: { turn: number; tokens: number }[] = [];
  /** The last turn whose results a lever has taken out. */
  #removedThroughTurn = 0;

  constructor(private readonly cuts: Cuts | undefined) {}

  get cutTokensWithoutLevers(): number {
    return sumOf(this.#cutsWithoutLevers, ({ tokens }) => tokens);
  }

  /**
   * A rule cannot point at text that a lever has taken out, and the result then stays whole. Returns
   * the tokens that the rules were credited with for such a result.
   */
  add({ callId, tool, turn, tokens, inputTokens, file }: SizedResult): number {
    const cut = this.cuts?.get(callId);
    const credited = cut?.fire.netTokens ?? 0;
    if (cut) this.#cutsWithoutLevers.push({ turn, tokens: credited });
    const cutTokens = cut && cut.pointsAtTurn > this.#removedThroughTurn ? credited : 0;
    const clearable = !NEVER_CLEARED.includes(tool);
    this.cutTokens += cutTokens;
    const held = Math.max(0, tokens - cutTokens) + inputTokens;
    this.all.push({ turn, file, clearable, cutTokens, tokens: held });
    return credited - cutTokens;
  }

  lose(turns: LostTurns): void {
    const stays = ({ turn }: { turn: number }) => !isLost(turn, turns);
    this.cleared = this.all.slice(0, this.cleared).filter(stays).length;
    this.all = this.all.filter(stays);
    this.#cutsWithoutLevers = this.#cutsWithoutLevers.filter(stays);
    this.cutTokens = sumOf(this.all, ({ cutTokens }) => cutTokens);
  }

  /** The baseline has compacted. */
  loseCutsWithoutLevers(): void {
    this.#cutsWithoutLevers = [];
  }

  /** A compaction of our context, before the request of this turn. */
  compact(turn: number): void {
    this.all = [];
    this.cleared = 0;
    this.cutTokens = 0;
    this.#removedThroughTurn = turn - 1;
  }

  /** Returns the results that are newly cleared. */
  clear(count: number): Held[] {
    const newlyCleared = this.all.slice(this.cleared, count);
    this.cleared = count;
    this.#removedThroughTurn = Math.max(this.#removedThroughTurn, newlyCleared.at(-1)?.turn ?? 0);
    return newlyCleared;
  }
}
