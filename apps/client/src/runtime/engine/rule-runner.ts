import { Engine, type EngineEvent, type Host } from '@claude-turbo/heuristics';
import { perRule, type Heuristics } from '@claude-turbo/model-params';
import { claudeCodeTools } from '../../agents/claude-code/tools.ts';
import type { Overrides } from '../../state/config/config.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import { Ledger } from '../../state/ledger/ledger.ts';
import { LeverBook } from '../../state/levers/lever-store.ts';
import { Meter } from '../meter/meter.ts';
import type { MeteredRequest } from '../meter/request-savings.ts';
import { originalsOf } from '../../state/originals/store.ts';
import { liveSettings, type Settings } from '../../state/params/live-settings.ts';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';
import { CounterStore } from '../../state/counters/counter-store.ts';
import { SessionStore } from './session-store.ts';

/** What the caller knows of an agent's surroundings. What it leaves out counts as unknown. */
export type Surroundings = Partial<Omit<Host, 'heuristics' | 'now' | 'originals'>> & {
  canReadOriginals?: boolean;
};

const UNKNOWN = {
  tools: claudeCodeTools,
  model: undefined,
  contextTokens: () => undefined,
  stillInContext: () => false,
  fileVersion: () => undefined,
  nothingChanged: () => false,
  permissionsAgree: () => false,
};

/** The engine, with the settings, memory and books that hooks and the proxy share. */
export class RuleRunner {
  readonly sessions: SessionStore;
  readonly counters: CounterStore;
  readonly levers: LeverBook;
  readonly settings: () => Settings;
  private readonly ledger: Ledger;

  constructor(
    readonly paths: Paths,
    overrides?: Overrides,
  ) {
    this.sessions = new SessionStore(paths);
    this.counters = new CounterStore(paths);
    this.levers = new LeverBook(paths);
    this.ledger = new Ledger(paths);
    this.settings = liveSettings(paths, overrides);
  }

  heuristicsFor({ session }: AgentRef, { heuristics } = this.settings()): Heuristics {
    if (!this.sessions.open(session).off) return heuristics;
    return perRule((id) => ({ ...heuristics[id], enabled: false }));
  }

  engineFor(who: AgentRef, { canReadOriginals, ...surroundings }: Surroundings): Engine {
    const settings = this.settings();
    return new Engine(this.sessions.open(who.session).memory, who.agent, {
      ...UNKNOWN,
      record: (event) => this.record(who, event),
      ...surroundings,
      heuristics: this.heuristicsFor(who, settings),
      isExcluded: settings.isExcluded,
      now: Date.now,
      originals: { ...originalsOf(this.paths, who.session), outOfReach: !canReadOriginals },
    });
  }

  forget(who: AgentRef): void {
    this.engineFor(who, {}).forget();
  }

  meterFor(who: AgentRef): Meter {
    const { prices, config } = this.settings();
    return new Meter(this.sessions.open(who.session).meter, who.agent, {
      prices,
      cacheLifetime: config.cache_lifetime_seconds && config.cache_lifetime_seconds * 1000,
      now: Date.now,
      enter: (entry) => {
        this.ledger.add(who, entry);
        if ('saved' in entry) this.levers.note(entry.saved);
      },
    });
  }

  /** For a response that the proxy saw. Returns whether it had a cache miss of our making. */
  meterRequest(who: AgentRef, request: MeteredRequest): boolean {
    const miss = this.meterFor(who).request(request);
    this.counters.count({ kind: 'request', usage: request.usage, ...miss });
    return miss.missed > 0;
  }

  record(who: AgentRef, event: EngineEvent): void {
    if (event.kind === 'failure') return this.fail(`${event.rule} was skipped`, event.error);
    this.counters.count(event);
    this.meterFor(who).event(event);
  }

  fail(message: string, error: unknown): void {
    this.counters.count({ kind: 'failure' });
    log(this.paths, message, error);
  }

  async flush(): Promise<void> {
    try {
      this.sessions.flush();
      this.ledger.flush();
      this.levers.flush();
      await this.counters.flush();
    } catch (error) {
      log(this.paths, 'The counts could not be saved', error);
    }
  }
}
