import { askLevers, memoryOfAgent } from '@claude-turbo/heuristics';
import type { LeverDecision, LeverEvent } from '@claude-turbo/heuristics';
import { lifetimesOf } from '../../state/config/lifetimes.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import type { HabitStore } from '../../state/levers/habit-store.ts';
import type { LeverStore } from '../../state/levers/lever-store.ts';
import { paramsIn, type Settings } from '../../state/params/live-settings.ts';
import type { SessionStore } from '../../state/sessions/session-store.ts';
import type { LiveMeter } from '../live-meter.ts';

interface Needs {
  settings: () => Settings;
  sessions: SessionStore;
  meter: LiveMeter;
  leverStore: LeverStore;
  habits: HabitStore;
}

/** The levers for a real conversation. The other files of this folder carry out what they ask for. */
export class LiveLevers {
  constructor(private readonly needs: Needs) {}

  /** Tells the levers of an event, and records what they report of their own fires and costs. */
  ask(who: AgentRef, event: LeverEvent, model?: string): LeverDecision[] {
    const { sessions, meter, leverStore, habits } = this.needs;
    const settings = this.needs.settings();
    const session = sessions.open(who.session);
    model ??= meter.stateOf(who).last?.model ?? session.setup?.model;
    const world = {
      heuristics: paramsIn(session, settings),
      model,
      price: model === undefined ? undefined : settings.prices.priceOf(model),
      lifetimes: lifetimesOf(settings.config),
      past: () => habits.read().agents,
    };
    const decisions = askLevers(event, world, memoryOfAgent(session.memory, who.agent).rules);

    for (const decision of decisions) {
      const { kind } = decision;
      if (kind === 'fire' || kind === 'override') meter.count(who, kind, decision);
      if (kind === 'extra-work') meter.add(who, { ...decision, at: Date.now() });
      if (kind === 'note-tool-use') leverStore.noteToolUse({ ...decision, id: who.session });
    }
    return decisions;
  }
}
