import { join } from 'node:path';
import { withLock } from '../../platform/files/lock.ts';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../state-file.ts';
import { countersSchema, countEvent, newCounters } from './counters.ts';
import type { CountedEvent, Counters } from './counters.ts';
import { drawClientId, knownClientId } from './identity.ts';
import { describeMachine, isSameMachine } from './machine.ts';
import { restartAfter } from './restart.ts';

/** While the disk refuses writes, counts past this many are dropped. */
const MAX_UNSAVED = 20_000;
const MAX_MACHINES = 16;

/**
 * The counters on disk. Each process adds what it has counted under a lock, so the daemon, command hooks and the CLI can all work at once.
 */
export class CounterStore {
  private readonly file: StateFile<Counters>;
  /** The counters of the last report that a server took. */
  private readonly reported: StateFile<Counters>;
  private unsaved: { event: CountedEvent; time: number }[] = [];

  constructor(
    private readonly paths: Paths,
    private readonly thisMachine = () => describeMachine(paths.home),
  ) {
    this.file = new StateFile(paths, paths.counters, countersSchema);
    this.reported = new StateFile(paths, join(paths.home, 'reported.json'), countersSchema);
  }

  count(event: CountedEvent): void {
    if (this.unsaved.length < MAX_UNSAVED) this.unsaved.push({ event, time: Date.now() });
  }

  /** A missing or damaged file starts a new epoch. */
  read(): Counters {
    return this.file.read() ?? newCounters();
  }

  async flush(): Promise<void> {
    if (this.unsaved.length > 0) await this.settle();
  }

  /** The counters, once it is known whether they are this machine's own. */
  settle(): Promise<Counters> {
    return this.update((counters) => counters);
  }

  /** The counters as the next report is to carry them. They are on disk before they are sent. */
  nextSnapshot(): Promise<Counters> {
    return this.update((counters) => ({ ...counters, seq: counters.seq + 1 }));
  }

  noteReported(snapshot: Counters): void {
    this.reported.write(snapshot);
  }

  /**
   * For when the server says that another machine uses this id. The two had the same counters at
   * the last report that it took from this folder, or before. Without one, nothing is surely ours.
   */
  async leaveSharedId(): Promise<void> {
    await this.update((counters) =>
      this.startAsCopy(counters, this.lastReported(counters) ?? counters),
    );
  }

  private update(change: (counters: Counters) => Counters): Promise<Counters> {
    return withLock(this.file.path, () => {
      const own = this.ownCounters();
      for (const { event, time } of this.unsaved) countEvent(own, event, time);
      const counters = change(own);
      this.file.write(counters);
      this.unsaved = [];
      return counters;
    });
  }

  /** This runs before anything is added, so all that a copy finds in the file is the original's. */
  private ownCounters(): Counters {
    const counters = this.read();
    const here = this.thisMachine();
    const { machines } = counters;
    if (!machines) return { ...this.withMoneyRestored(counters), machines: [here] };

    const at = machines.findIndex((machine) => isSameMachine(machine, here));
    const known = machines[at];
    if (known) {
      machines[at] = {
        traits: { ...known.traits, ...here.traits },
        cards: { ...known.cards, ...here.cards },
      };
      return counters;
    }
    // Earlier machines stay known. If they mount this very folder, they would else take turns at new ids.
    counters.machines = [...machines, here].slice(-MAX_MACHINES);
    return this.startAsCopy(counters, counters);
  }

  private startAsCopy(counters: Counters, shared: Counters): Counters {
    if (knownClientId(this.paths)) drawClientId(this.paths);
    log(this.paths, 'This folder is a copy, so it reports as a new client from now on.');
    return restartAfter(counters, shared);
  }

  /** An earlier release drops the money, and a server would ignore it until it had grown back. */
  private withMoneyRestored(counters: Counters): Counters {
    const reported = this.lastReported(counters);
    if (!reported) return counters;
    const total = { ...counters.total, usd: reported.total.usd };
    return { ...counters, total, level_usd: reported.level_usd, inherited: reported.inherited };
  }

  private lastReported({ epoch }: Counters): Counters | undefined {
    const reported = this.reported.read();
    return reported?.epoch === epoch ? reported : undefined;
  }
}
