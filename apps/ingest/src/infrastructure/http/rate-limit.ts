const WINDOW_MS = 60_000;
export const MAX_ADDRESSES = 100_000;

/**
 * Counts by address for a minute, and then forgets every address. The usual limiters keep theirs
 * until newer ones push them out, which on a small server is never.
 */
export class RateLimit {
  private readonly counts = new Map<string, number>();
  private windowEnd = 0;

  /** A limit of 0 lets everything through. */
  constructor(private readonly perMinute: number) {}

  /** Counts one request. Returns the seconds to wait, which are 0 within the limit. */
  take(address: string): number {
    if (this.perMinute === 0) return 0;
    if (this.counts.size === 0) this.openWindow();

    const key = networkOf(address);
    const count = (this.counts.get(key) ?? 0) + 1;
    // When the table is full, newcomers pass: a flood of addresses must not block the fleet.
    if (count > 1 || this.counts.size < MAX_ADDRESSES) this.counts.set(key, count);
    if (count <= this.perMinute) return 0;
    return Math.max(1, Math.ceil((this.windowEnd - performance.now()) / 1000));
  }

  private openWindow(): void {
    this.windowEnd = performance.now() + WINDOW_MS;
    setTimeout(() => this.counts.clear(), WINDOW_MS).unref();
  }
}

/** With IPv6, one subscriber holds a whole /64. */
function networkOf(address: string): string {
  if (!address.includes(':') || address.includes('.')) return address;
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':'));
  const zeros = Array<string>(Math.max(0, 8 - head.length - tail.length)).fill('0');
  const network = [...head, ...zeros, ...tail].slice(0, 4);
  return network.map((group) => Number.parseInt(group || '0', 16)).join(':');
}
