export class QueueFullError extends Error {}

/** With two commits in flight, this process prepares one while the store works on the other. */
const MAX_IN_FLIGHT = 2;
/** Fewer items than this are not worth the fixed cost of a second commit. */
const MIN_SECOND_BATCH = 40;

interface Options<Item> {
  /** Stores all of the items or none. */
  commit(items: Item[]): Promise<void>;
  /** True if a single item, and not the store, could have caused this error. */
  isItemError(error: unknown): boolean;
  batchLimit: number;
  queueLimit: number;
}

interface Waiter<Item> {
  item: Item;
  resolve(): void;
  reject(error: unknown): void;
}

/** Commits together whatever arrived during the last commit. A lone item waits for nothing. */
export class GroupCommit<Item> {
  private readonly queue: Waiter<Item>[] = [];
  private inFlight = 0;

  constructor(private readonly options: Options<Item>) {}

  /** Resolves once the item is committed. */
  submit(item: Item): Promise<void> {
    if (this.queue.length >= this.options.queueLimit) return Promise.reject(new QueueFullError());
    return new Promise((resolve, reject) => {
      this.queue.push({ item, resolve, reject });
      this.dispatch();
    });
  }

  private dispatch(): void {
    const minimum = this.inFlight === 0 ? 1 : MIN_SECOND_BATCH;
    if (this.inFlight >= MAX_IN_FLIGHT || this.queue.length < minimum) return;
    this.inFlight++;
    void this.commitBatch(this.queue.splice(0, this.options.batchLimit)).then(() => {
      this.inFlight--;
      this.dispatch();
    });
  }

  /** A batch that fails because of one item is halved until only that item fails. */
  private async commitBatch(batch: Waiter<Item>[]): Promise<void> {
    try {
      await this.options.commit(batch.map((waiter) => waiter.item));
      for (const waiter of batch) waiter.resolve();
    } catch (error) {
      if (batch.length > 1 && this.options.isItemError(error)) {
        const half = Math.ceil(batch.length / 2);
        await this.commitBatch(batch.slice(0, half));
        await this.commitBatch(batch.slice(half));
      } else for (const waiter of batch) waiter.reject(error);
    }
  }
}
