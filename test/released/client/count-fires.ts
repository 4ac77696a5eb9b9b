import { locatePaths } from '../../../apps/client/src/platform/paths.ts';
import { CounterStore } from '../../../apps/client/src/state/counters/counter-store.ts';

/** Adds one fire of each rule to a machine's counters, as its daemon would. */
export async function countFires(machine, rules) {
  const store = new CounterStore(locatePaths(machine.env));
  for (const rule of rules) store.count({ kind: 'fire', rule, threshold: 1, savedTokens: 10 });
  await store.flush();
}
