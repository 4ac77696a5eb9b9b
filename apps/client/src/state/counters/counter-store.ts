import { withLock } from '../../platform/files/lock.ts';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../state-file.ts';
import { countersSchema, countEvent, newCounters } from './counters.ts';
import type { CountedEvent, Counters } from './counters.ts';

/** While the disk refuses writes, counts past this many are dropped. */
const MAX_UNSAVED = 20_000;

/**
 * The counters on disk. Each process adds what it has counted under a lock, so the daemon, command hooks and the CLI can all work at once.
 */
export class CounterStore {
  private readonly file: StateFile<Counters>;
  private unsaved: { event: CountedEvent; time: number }[] = [];

  constructor(paths: Paths) {
    this.file = new StateFile(paths, paths.counters, countersSchema);
  }

  count(event: CountedEvent): void {
    if (this.unsaved.length < MAX_UNSAVED) this.unsaved.push({ event, time: Date.now() });
  }

  /** A missing or damaged file starts a new epoch. */
  read(): Counters {
    return this.file.read() ?? newCounters();
  }

  async flush(): Promise<void> {
    if (this.unsaved.length > 0) await this.update(() => undefined);
  }

  /** The counters as the next report is to carry them. They are on disk before they are sent. */
  nextSnapshot(): Promise<Counters> {
    return this.update((counters) => counters.seq++);
  }

  private update(change: (counters: Counters) => void): Promise<Counters> {
    return withLock(this.file.path, () => {
      const counters = this.read();
      for (const { event, time } of this.unsaved) countEvent(counters, event, time);
      change(counters);
      this.file.write(counters);
      this.unsaved = [];
      return counters;
    });
  }
}
