import { Engine, type Host } from '@claude-turbo/heuristics';
import { claudeCodeTools } from '../agents/claude-code/tools.ts';
import type { Paths } from '../platform/paths.ts';
import type { AgentRef } from '../state/ledger/entries.ts';
import { originalsOf } from '../state/originals/store.ts';
import { paramsIn, type Settings } from '../state/params/live-settings.ts';
import type { SessionStore } from '../state/sessions/session-store.ts';
import type { LiveMeter } from './live-meter.ts';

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

interface Needs {
  paths: Paths;
  settings: () => Settings;
  sessions: SessionStore;
  meter: LiveMeter;
}

/** The engine for a real conversation: with its memory, the params in force and a folder for originals. */
export class LiveRules {
  constructor(private readonly needs: Needs) {}

  engineFor(who: AgentRef, { canReadOriginals, ...surroundings }: Surroundings = {}): Engine {
    const { paths, sessions, meter } = this.needs;
    const settings = this.needs.settings();
    const session = sessions.open(who.session);
    const model = meter.lastModelOf(who) ?? surroundings.model;
    return new Engine(session.memory, who.agent, {
      ...UNKNOWN,
      price: model === undefined ? undefined : settings.prices.priceOf(model),
      record: (event) => meter.record(who, event),
      ...surroundings,
      heuristics: paramsIn(session, settings),
      isExcluded: settings.isExcluded,
      now: Date.now,
      originals: { ...originalsOf(paths, who.session), outOfReach: !canReadOriginals },
    });
  }
}
