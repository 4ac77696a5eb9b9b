import { Engine, type EngineEvent, type Host } from '@claude-turbo/heuristics';
import type { AgentRef } from '../ledger/entries.ts';
import { Ledger } from '../ledger/ledger.ts';
import { liveSettings, type Settings } from '../params/live-settings.ts';
import { log } from '../storage/log.ts';
import { originalsOf } from '../originals/store.ts';
import type { Paths } from '../storage/paths.ts';
import { CounterStore } from '../telemetry/counter-store.ts';
import { SessionStore } from './session-store.ts';

/** What hooks and the proxy each know of an agent's surroundings. */
export type Surroundings = Omit<Host, 'heuristics' | 'now' | 'originals' | 'record'> & {
  canReadOriginals: boolean;
};

/** The engine, with the settings, memory and books that hooks and the proxy share. */
export class RuleRunner {
  readonly sessions: SessionStore;
  readonly counters: CounterStore;
  readonly ledger: Ledger;
  readonly settings: () => Settings;

  constructor(readonly paths: Paths) {
    this.sessions = new SessionStore(paths);
    this.counters = new CounterStore(paths);
    this.ledger = new Ledger(paths);
    this.settings = liveSettings(paths);
  }

  engineFor(who: AgentRef, { canReadOriginals, ...surroundings }: Surroundings): Engine {
    return new Engine(this.sessions.open(who.session).memory, who.agent, {
      ...surroundings,
      heuristics: this.settings().heuristics,
      now: Date.now,
      originals: { ...originalsOf(this.paths, who.session), outOfReach: !canReadOriginals },
      record: (event) => this.record(who, event),
    });
  }

  record(who: AgentRef, event: EngineEvent): void {
    if (event.kind === 'failure') return this.fail(`${event.rule} was skipped`, event.error);
    this.counters.count(event);
    const tokens = event.kind === 'fire' ? event.savedTokens : event.returnedTokens;
    this.ledger.add(who, { kind: event.kind, rule: event.rule, call: event.callId, tokens });
  }

  fail(message: string, error: unknown): void {
    this.counters.count({ kind: 'failure' });
    log(this.paths, message, error);
  }

  async flush(): Promise<void> {
    try {
      this.sessions.flush();
      this.ledger.flush();
      await this.counters.flush();
    } catch (error) {
      log(this.paths, 'The counts could not be saved', error);
    }
  }
}
