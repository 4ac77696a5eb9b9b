const LONGEST_MARGIN_MS = 30_000;

/** How long after a request its cache is refreshed: late, but early enough to arrive in time. */
export const refreshDelay = (lifetimeMs: number) =>
  lifetimeMs - Math.min(LONGEST_MARGIN_MS, lifetimeMs / 3);
