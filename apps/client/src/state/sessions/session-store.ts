import { join } from 'node:path';
import { fileNameFor } from '../../platform/files/file-names.ts';
import { readIfPresent, writeAtomically } from '../../platform/files/files.ts';
import { log } from '../../platform/log.ts';
import type { Paths } from '../../platform/paths.ts';
import { Clearings } from '../journal/clearings.ts';
import { fromFormat1, type SessionFormat1 } from './from-format-1.ts';
import { newSession, SESSION_FORMAT_VERSION, type Session } from './session.ts';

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
      const text = readIfPresent(this.pathOf(id))?.toString() ?? '{}';
      const stored = JSON.parse(text) as Session | SessionFormat1;
      if (stored.format_version === 1) return fromFormat1(id, stored, new Clearings(this.paths));
      const isSound =
        stored.format_version === SESSION_FORMAT_VERSION && Array.isArray(stored.meter.threads);
      if (isSound) return stored;
    } catch (error) {
      log(this.paths, "A conversation's memory was damaged, and starts again", error);
    }
    return newSession();
  }
}
