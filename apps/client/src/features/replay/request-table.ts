import { noUsage, PRICE_CLASSES, type Usage } from '@claude-turbo/billing';
import type { RecordedRequest } from '../../agents/claude-code/transcripts/events.ts';
import { largestUsage } from '../../wire/anthropic/usage.ts';

/** A row is a request's tokens in each price class, and then the numbers of its model and project, and its time. */
const MODEL_COLUMN = PRICE_CLASSES.length;
const PROJECT_COLUMN = MODEL_COLUMN + 1;
const TIME_COLUMN = PROJECT_COLUMN + 1;
const ROW_SIZE = TIME_COLUMN + 1;

/**
 * Every request of a replay, once. A resumed or forked conversation copies earlier requests into
 * its own file, so their ids have to outlive the file that they were first seen in. That makes
 * this the one thing that grows with a user's history, and is why it is a table and not objects.
 */
export class RequestTable {
  readonly #rowStarts = new Map<string, number>();
  readonly #nameNumbers = new Map<string, number>();
  /** By the start of its row, the usage of the rare request that has more to it than five counts. */
  readonly #surcharged = new Map<number, Usage>();
  #table = new Float64Array(ROW_SIZE);

  /** Returns whether the request is new. */
  add({ id, model, usage }: RecordedRequest, project = '', time = 0): boolean {
    const known = this.#rowStarts.get(id);
    const start = known ?? this.#addRow(id, model, project, time);
    const largest = largestUsage(this.#usageAt(start), usage);
    PRICE_CLASSES.forEach((name, column) => (this.#table[start + column] = largest[name]));
    if (Object.keys(largest).length > PRICE_CLASSES.length) this.#surcharged.set(start, largest);
    return known === undefined;
  }

  *all(): Generator<RecordedRequest & { project: string; time: number }> {
    const names = [...this.#nameNumbers.keys()];
    const nameAt = (cell: number) => names[this.#table[cell] ?? 0] ?? '';
    for (const [id, start] of this.#rowStarts) {
      const model = nameAt(start + MODEL_COLUMN);
      yield {
        id,
        model,
        project: nameAt(start + PROJECT_COLUMN),
        time: this.#table[start + TIME_COLUMN] ?? 0,
        usage: this.#usageAt(start),
      };
    }
  }

  #addRow(id: string, model: string, project: string, time: number): number {
    const start = this.#rowStarts.size * ROW_SIZE;
    if (start === this.#table.length) {
      const larger = new Float64Array(start * 2);
      larger.set(this.#table);
      this.#table = larger;
    }
    this.#table[start + MODEL_COLUMN] = this.#numberOf(model);
    this.#table[start + PROJECT_COLUMN] = this.#numberOf(project);
    this.#table[start + TIME_COLUMN] = time;
    this.#rowStarts.set(id, start);
    return start;
  }

  #numberOf(name: string): number {
    const number = this.#nameNumbers.get(name) ?? this.#nameNumbers.size;
    this.#nameNumbers.set(name, number);
    return number;
  }

  #usageAt(start: number): Usage {
    const usage = noUsage();
    PRICE_CLASSES.forEach((name, column) => (usage[name] = this.#table[start + column] ?? 0));
    return this.#surcharged.get(start) ?? usage;
  }
}
