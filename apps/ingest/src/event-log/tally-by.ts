import type { Tally } from '@claude-turbo/model-params';
import type { LevelCount, RulesCounted } from './events.ts';

/** Adds fires and overrides up by whichever columns `keyOf` picks, giving one row for each key. */
export function tallyBy<Key extends object>(
  events: readonly RulesCounted[],
  keyOf: (event: RulesCounted, level: LevelCount) => Key,
): (Key & Tally)[] {
  const rows = new Map<string, Key & Tally>();
  for (const event of events) {
    for (const level of event.data.counts) {
      const key = keyOf(event, level);
      const name = JSON.stringify(key);
      const row = rows.get(name) ?? { ...key, fires: 0, overrides: 0 };
      row[event.type === 'fires_counted' ? 'fires' : 'overrides'] += level.count;
      rows.set(name, row);
    }
  }
  return [...rows.values()];
}
