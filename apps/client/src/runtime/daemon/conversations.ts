import { uptime } from 'node:os';
import * as z from 'zod/mini';
import { isAlive } from '../../platform/files/lock.ts';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../../state/state-file.ts';

const schema = z.object({
  stopping: z.boolean(),
  /** Whether the newest conversation had DO_NOT_TRACK set. */
  do_not_track: z.boolean(),
  open: z.array(
    z.object({
      pid: z.int(),
      session: z.string(),
      since: z.number(),
      do_not_track: z.boolean(),
      /** The folder of the plugin that acts in it, or the id of an agent other than Claude Code. */
      plugin: z.optional(z.string()),
    }),
  ),
});

/** A Claude Code process. `root` is the folder of the plugin that reports it, if one does. */
export interface Process {
  pid: number;
  session: string;
  doNotTrack: boolean;
  root?: string;
}

/** The agents' processes that rely on the daemon. Kept on disk, to survive a crash. */
export class Conversations {
  private readonly file: StateFile<z.infer<typeof schema>>;
  private readonly state: z.infer<typeof schema>;

  constructor(private readonly paths: Paths) {
    this.file = new StateFile(paths, paths.conversations, schema);
    this.state = this.file.read() ?? { stopping: false, do_not_track: false, open: [] };
    // Process ids from before a reboot belong to other programs now.
    const bootedAt = Date.now() - uptime() * 1000;
    this.state.open = this.state.open.filter(({ since }) => since > bootedAt);
  }

  find(pid: number) {
    return this.state.open.find((entry) => entry.pid === pid);
  }

  noteActive({ pid, session, doNotTrack, root: plugin }: Process): void {
    this.state.open = this.living().filter((entry) => entry.pid !== pid);
    this.state.open.push({ pid, session, since: Date.now(), do_not_track: doNotTrack, plugin });
    this.state.do_not_track = doNotTrack;
    this.save();
  }

  /** With no session, whether any conversation does. */
  usesPlugin(session?: string): boolean {
    return this.state.open.some(
      (entry) => entry.plugin && (session ?? entry.session) === entry.session && isAlive(entry.pid),
    );
  }

  isRunning(agent: string): boolean {
    return this.living().some(({ plugin }) => plugin === agent);
  }

  get countWithoutPlugin(): number {
    return this.living().filter(({ plugin }) => !plugin).length;
  }

  noteEnded(session: string): void {
    const ended = this.living().filter((entry) => entry.session === session);
    // Two processes can share a session, and the event does not say which of them is leaving.
    if (ended.length !== 1) return;
    this.state.open = this.living().filter((entry) => entry !== ended[0]);
    this.save();
  }

  isOpen(session: string): boolean {
    return this.living().some((entry) => entry.session === session);
  }

  get count(): number {
    return this.living().length;
  }

  get doNotTrack(): boolean {
    return this.state.do_not_track || this.living().some((entry) => entry.do_not_track);
  }

  get stopping(): boolean {
    return this.state.stopping;
  }

  set stopping(stopping: boolean) {
    if (this.state.stopping === stopping) return;
    this.state.stopping = stopping;
    this.save();
  }

  private living() {
    return this.state.open.filter(({ pid }) => isAlive(pid));
  }

  private save(): void {
    try {
      this.file.write(this.state);
    } catch (error) {
      log(this.paths, 'The list of open conversations could not be saved', error);
    }
  }
}
