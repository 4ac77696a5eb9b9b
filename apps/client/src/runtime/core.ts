import { log } from '../platform/log.ts';
import type { Paths } from '../platform/paths.ts';
import type { Overrides } from '../state/config/config.ts';
import { CounterStore } from '../state/counters/counter-store.ts';
import { Ledger } from '../state/ledger/ledger.ts';
import { HabitStore } from '../state/levers/habit-store.ts';
import { LeverStore } from '../state/levers/lever-store.ts';
import { liveSettings } from '../state/params/live-settings.ts';
import { SessionStore } from '../state/sessions/session-store.ts';
import { failureReporter } from './failures.ts';
import { LiveLevers } from './levers/live-levers.ts';
import { LiveMeter } from './live-meter.ts';
import { LiveRules } from './live-rules.ts';

export type Core = ReturnType<typeof createCore>;

/**
 * Builds the parts that every way in shares. A user of them names the ones that it needs, as in
 * `Pick<Core, 'meter' | 'fail'>`.
 */
export function createCore(paths: Paths, overrides?: Overrides) {
  const settings = liveSettings(paths, overrides);
  const sessions = new SessionStore(paths);
  const counters = new CounterStore(paths);
  const ledger = new Ledger(paths, (session) => sessions.open(session).project);
  const leverStore = new LeverStore(paths);
  const habits = new HabitStore(paths);
  const fail = failureReporter(paths, counters);
  const meter = new LiveMeter({ settings, sessions, counters, ledger, leverStore, fail });
  const rules = new LiveRules({ paths, settings, sessions, meter });
  const levers = new LiveLevers({ settings, sessions, meter, leverStore, habits });

  async function flush(): Promise<void> {
    try {
      sessions.flush();
      ledger.flush();
      leverStore.flush();
      await counters.flush();
    } catch (error) {
      log(paths, 'The counts could not be saved', error);
    }
  }
  return {
    paths,
    settings,
    sessions,
    counters,
    leverStore,
    habits,
    fail,
    meter,
    rules,
    levers,
    flush,
  };
}
