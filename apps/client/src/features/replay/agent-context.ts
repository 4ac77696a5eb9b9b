import type { LostTurns } from '../../agents/claude-code/transcripts/events.ts';
import type { Identifiers } from './identifiers.ts';
import type { Fire } from './fire.ts';
import { isLost, SeenText } from './seen-text.ts';
import type { Omission } from './omission.ts';

/** A fire whose result is in the agent's context. */
export interface CarriedFire {
  fire: Fire;
  turn: number;
  omission: Omission;
  fetchedTokens: number;
}

/** What one agent's context would have held with the rules on, and what it would have lacked. */
export class AgentContext {
  readonly #seen = new SeenText();
  #fires: CarriedFire[] = [];
  #turn = 0;
  /** The model sees these only with its next request. Prompts outlive a rewind, and have no turn. */
  #unsent: { text: string; turn?: number }[] = [];

  receive(text: string, turn?: number): void {
    if (text !== '') this.#unsent.push({ text, turn });
  }

  addFire(fire: Fire, turn: number, omission: Omission): void {
    this.#fires.push({ fire, turn, omission, fetchedTokens: 0 });
  }

  fireOf(callId: string): CarriedFire | undefined {
    return this.#fires.find(({ fire }) => fire.ref.callId === callId);
  }

  startTurn(turn: number): void {
    this.#turn = turn;
    for (const unsent of this.#unsent.splice(0)) {
      this.#seen.add(unsent.text, unsent.turn ?? turn);
    }
  }

  /** The model wrote `text`. Returns the fires that had left out something that it uses. */
  write(text: string, readIdentifiers: () => Identifiers): CarriedFire[] {
    const missed: CarriedFire[] = [];
    for (const carried of this.#fires.toReversed()) {
      if (carried.fire.overridden || carried.turn >= this.#turn) continue;
      if (!carried.omission.isSourceOf(readIdentifiers(), this.#seen)) continue;
      // The agent would have fetched what was left out, and from then on it has all of that.
      this.#seen.add(carried.omission.text, this.#turn);
      missed.push(carried);
    }
    this.#seen.add(text, this.#turn);
    return missed;
  }

  /** Returns the calls whose fires went with those turns. */
  lose(turns: LostTurns): Set<string> {
    const lost = this.#fires.filter(({ turn }) => isLost(turn, turns));
    this.#seen.lose(turns);
    this.#fires = this.#fires.filter(({ turn }) => !isLost(turn, turns));
    this.#unsent = this.#unsent.filter(({ turn }) => turn === undefined || !isLost(turn, turns));
    return new Set(lost.map(({ fire }) => fire.ref.callId));
  }
}
