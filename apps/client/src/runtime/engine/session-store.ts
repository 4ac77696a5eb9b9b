import { join } from 'node:path';
import { newSessionMemory, type SessionMemory } from '@claude-turbo/heuristics';
import { newMeterState, type MeterState } from '../meter/state.ts';
import { fileNameFor } from '../../platform/files/file-names.ts';
import { readIfPresent, writeAtomically } from '../../platform/files/files.ts';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';

/** Where a history's cleared results end. Forks of it share the cache, and so share this. */
export interface Clearing {
  anchor: string;
  cleared: number;
  /** How many of them the API has taken, and the rules have forgotten. */
  confirmed: number;
  /** Unexplained cache misses in a row. */
  misses: number;
}

export interface Session {
  format_version: 1;
  memory: SessionMemory;
  /** The prompt being worked on, and its calls. Only between prompts can a user rewind. */
  prompt: { id?: string; calls: string[] };
  meter: MeterState;
  /** This run of Claude Code was started with CLAUDE_TURBO=off. */
  off?: boolean;
  /** It began with a history that we know nothing of. */
  mayBeFork?: true;
  /** Its requests go through the proxy, so its transcript is not needed for their usage. */
  onWire?: true;
  /** C2: the agents whose fire has been counted, and the deferrable tools that have been used. */
  deferredFor?: string[];
  toolsUsed?: string[];
  /** C3's boundaries. */
  clearings?: Clearing[];
}

const MAX_HELD = 32;
const QUIET_MS = 10 * 60_000;

/**
 * What the rules remember of each conversation. It is a cache: without it they only fire less. So a
 * file that cannot be read is started afresh, and its content is checked by being used.
 */
export class SessionStore {
  private readonly held = new Map<string, Session>();
  private readonly usedAt = new Map<string, number>();
  private readonly unsaved = new Set<string>();

  constructor(private readonly paths: Paths) {}

  pathOf(id: string): string {
    return join(this.paths.sessions, `${fileNameFor(id)}.json`);
  }

  open(id: string): Session {
    const session = this.held.get(id) ?? this.load(id);
    this.held.delete(id);
    this.held.set(id, session);
    this.usedAt.set(id, Date.now());
    this.unsaved.add(id);
    const [oldest] = this.held.keys();
    if (oldest !== undefined && this.held.size > MAX_HELD) this.close(oldest);
    return session;
  }

  reset(id: string): void {
    this.held.set(id, newSession());
    this.unsaved.add(id);
  }

  /** Whether the session is on disk now. */
  save(id: string): boolean {
    const session = this.held.get(id);
    if (!session || !this.unsaved.delete(id)) return true;
    try {
      writeAtomically(this.pathOf(id), JSON.stringify(session));
      return true;
    } catch (error) {
      log(this.paths, "A conversation's memory could not be saved", error);
      return false;
    }
  }

  close(id: string): void {
    this.save(id);
    this.held.delete(id);
    this.usedAt.delete(id);
  }

  /** Saves what has changed, and lets go of the conversations that have been quiet for a while. */
  flush(): void {
    for (const id of this.unsaved) this.save(id);
    for (const [id, usedAt] of this.usedAt) if (Date.now() - usedAt > QUIET_MS) this.close(id);
  }

  private load(id: string): Session {
    try {
      const stored = JSON.parse(readIfPresent(this.pathOf(id))?.toString() ?? '{}') as Session;
      if (stored.format_version === 1 && Array.isArray(stored.meter.threads)) return stored;
    } catch (error) {
      log(this.paths, "A conversation's memory was damaged, and starts again", error);
    }
    return newSession();
  }
}

const newSession = (): Session => ({
  format_version: 1,
  memory: newSessionMemory(),
  prompt: { calls: [] },
  meter: newMeterState(),
});
