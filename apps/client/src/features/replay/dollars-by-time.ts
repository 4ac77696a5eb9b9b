import { localDate } from '../../platform/terminal/formats.ts';

/** Every time zone's days begin on such a boundary. */
const SLOT_MS = 15 * 60_000;

/** Sums dollars by the local day. Working out a date for each of them would slow a replay. */
export class DollarsByTime {
  readonly #slots = new Map<number, number>();

  /** A time of 0 is unknown, and belongs to no day. */
  add(time: number, dollars: number): void {
    if (time <= 0) return;
    const slot = Math.floor(time / SLOT_MS);
    this.#slots.set(slot, (this.#slots.get(slot) ?? 0) + dollars);
  }

  /** Adds to `days`, by date. */
  sumInto(days = new Map<string, number>()): Map<string, number> {
    for (const [slot, dollars] of this.#slots) {
      const date = localDate(slot * SLOT_MS);
      days.set(date, (days.get(date) ?? 0) + dollars);
    }
    return days;
  }
}
