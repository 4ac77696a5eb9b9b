import type { FireRef, Host } from '../host.ts';
import { clip } from '../text/lines.ts';
import { remember, type Fire } from './memory.ts';
import type { ParsedCall } from './parsed-call.ts';

const OVERRIDE_WINDOW_MS = 60_000;
const MAX_FIRES = 64;
const SAMPLED_LINES = 24;
const SAMPLE_LENGTH = 100;

/** Keeps an agent's recent fires, and notices when one of them turns out to have been wrong. */
export class Overrides {
  constructor(
    private readonly fires: Fire[],
    private readonly host: Host,
  ) {}

  count(fire: Fire): void {
    remember(this.fires, fire, MAX_FIRES);
    const { savedTokens, noticeTokens = 0 } = fire;
    this.host.record({ kind: 'fire', ...refOf(fire), savedTokens, noticeTokens });
    for (const other of fire.with ?? []) {
      this.host.record({
        kind: 'fire',
        callId: fire.callId,
        ...other,
        savedTokens: 0,
        noticeTokens: 0,
      });
    }
  }

  /** Whether the call repeats, or works around, one that we acted on. If so it must go through. */
  isRetry(call: ParsedCall, writes: number): boolean {
    const open = this.fires.filter((fire) => fire.key !== undefined);
    if (open.length === 0) return false;
    const { key, subjects } = call;
    let retried = false;

    for (const fire of open) {
      const recent = this.host.now() - fire.at <= OVERRIDE_WINDOW_MS;
      const workaround = fire.kind === 'denial' && recent && sharesSubject(fire, subjects);
      if (fire.key !== key && !workaround) continue;
      delete fire.key;

      const stale = isStale(fire, writes);
      if (recent && !stale) this.override(fire);
      // After a write, running a command again is new work, and is judged afresh.
      retried ||= fire.kind === 'denial' || !stale;
    }
    return retried;
  }

  /** After the agent's own edit, reading that file again is ordinary work. */
  noteEdit(path: string): void {
    for (const fire of this.fires) {
      if (fire.file === path) delete fire.file;
    }
  }

  /** Looks in a result for lines that an earlier shortening left out. */
  noteResult(call: ParsedCall, text: string, writes: number): void {
    const open = this.fires.filter((fire) => fire.omitted && !fire.overridden);
    if (open.length === 0) return;
    const { subjects, mentionedPaths } = call;

    for (const fire of open) {
      const original = this.host.originals.pathFor(fire.callId);
      const fetches =
        mentionedPaths.includes(original) ||
        (!isStale(fire, writes) && sharesSubject(fire, subjects));
      if (fetches) this.countFetched(fire, text);
    }
  }

  overrideCall(callId: string): void {
    const fire = this.fires.find((candidate) => candidate.callId === callId);
    if (fire) this.override(fire);
  }

  private countFetched(fire: Fire, text: string): void {
    if (!fire.omitted) return;
    const { unseen, total } = fire.omitted;
    const left = unseen.filter((line) => !text.includes(line));
    fire.omitted.unseen = left;
    if (left.length < total / 2) return this.override(fire);
    if (left.length === unseen.length) return;

    const returnedTokens = Math.floor((fire.savedTokens * (unseen.length - left.length)) / total);
    fire.returnedTokens += returnedTokens;
    this.host.record({ kind: 'fetch', ...refOf(fire), returnedTokens });
  }

  private override(fire: Fire): void {
    if (fire.overridden) return;
    fire.overridden = true;
    delete fire.omitted;
    const returnedTokens = Math.max(0, fire.savedTokens - fire.returnedTokens);
    this.host.record({ kind: 'override', ...refOf(fire), returnedTokens });
    for (const other of fire.with ?? []) {
      this.host.record({ kind: 'override', callId: fire.callId, ...other, returnedTokens: 0 });
    }
  }
}

/** Lines spread evenly over what a shortening left out, by which a later fetch is recognised. */
export function sampleOmitted(original: string, kept: string): Fire['omitted'] {
  const sampleOf = (line: string) => clip(line.trim(), SAMPLE_LENGTH);
  const keptLines = new Set(kept.split('\n').map(sampleOf));
  const lines = [...new Set(original.split('\n').map(sampleOf))].filter(
    (line) => line.length > 2 && !keptLines.has(line),
  );
  const total = Math.min(SAMPLED_LINES, lines.length);
  const unseen = Array.from({ length: total }, (_, at) => {
    return lines[Math.floor(((at + 0.5) * lines.length) / total)] ?? '';
  });
  return total > 0 ? { unseen, total } : undefined;
}

const refOf = ({ callId, rule, threshold }: Fire): FireRef => ({ callId, rule, threshold });

const isStale = (fire: Fire, writes: number) => fire.file === undefined && fire.writes !== writes;

const sharesSubject = (fire: Fire, subjects: readonly string[]) =>
  fire.subjects.some((subject) => subjects.includes(subject));
