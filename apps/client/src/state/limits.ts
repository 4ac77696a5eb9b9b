import { readIfPresent, writeAtomically } from '../platform/files/files.ts';
import { asFields, tryJson } from '../platform/json-values.ts';
import type { Paths } from '../platform/paths.ts';

// The status line writes this, so it is checked without loading a schema library.

const FORMAT_VERSION = 1;
export const WINDOWS = ['five_hour', 'seven_day'] as const;

/** How much of a subscription's limits is used. `resets_at` is in milliseconds. */
export type Limits = Partial<
  Record<(typeof WINDOWS)[number], { used_percent: number; resets_at: number | null }>
>;

export type StoredLimits = Limits & { seen_at: number };

const isTime = (value: unknown): value is number =>
  typeof value === 'number' && value > 0 && value < 1e14;

/** Takes what it can use of each window. Undefined if that is nothing, as for an API key. */
export function limitsOf(
  windowOf: (name: (typeof WINDOWS)[number]) => { used: unknown; resetsAt: unknown },
): Limits | undefined {
  const entries = WINDOWS.flatMap((name) => {
    const { used, resetsAt } = windowOf(name);
    if (typeof used !== 'number' || !(used >= 0)) return [];
    return [[name, { used_percent: used, resets_at: isTime(resetsAt) ? resetsAt : null }] as const];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The last that Claude Code has passed on. */
export function readLimits(paths: Paths): StoredLimits | undefined {
  try {
    const stored = asFields(tryJson(readIfPresent(paths.limits) ?? ''));
    if (stored?.format_version !== FORMAT_VERSION || !isTime(stored.seen_at)) return undefined;
    const limits = limitsOf((name) => {
      const window = asFields(stored[name]);
      return { used: window?.used_percent, resetsAt: window?.resets_at };
    });
    return limits && { ...limits, seen_at: stored.seen_at };
  } catch {
    return undefined;
  }
}

/** An idle conversation goes on passing what it last saw, so within a window the higher use stands. */
export function noteLimits(paths: Paths, limits: Limits, now: number): void {
  const known = readLimits(paths);
  const newer = WINDOWS.filter((name) => {
    const [was, is] = [known?.[name], limits[name]];
    if (!was || !is) return is !== undefined;
    const later = (is.resets_at ?? 0) - (was.resets_at ?? 0);
    if (is.resets_at === null) return is.used_percent !== was.used_percent;
    return later > 0 || (later === 0 && is.used_percent > was.used_percent);
  });
  if (newer.length === 0) return;
  const windows = Object.fromEntries(newer.map((name) => [name, limits[name]]));
  const stored = { format_version: FORMAT_VERSION, ...known, ...windows, seen_at: now };
  writeAtomically(paths.limits, JSON.stringify(stored));
}

/** The windows that have not been reset since they were seen. */
export const openWindows = (limits: Limits | undefined, now: number) =>
  WINDOWS.flatMap((name) => {
    const window = limits?.[name];
    return window && (window.resets_at ?? Infinity) > now ? { name, ...window } : [];
  });
