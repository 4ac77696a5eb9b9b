import { log } from '../platform/log.ts';
import type { Paths } from '../platform/paths.ts';
import type { CounterStore } from '../state/counters/counter-store.ts';

/** Counts and logs a failure of ours. The caller then goes on as if we were not there. */
export type ReportFailure = (message: string, error: unknown) => void;

export function failureReporter(paths: Paths, counters: CounterStore): ReportFailure {
  return (message, error) => {
    counters.count({ kind: 'failure' });
    log(paths, message, error);
  };
}
