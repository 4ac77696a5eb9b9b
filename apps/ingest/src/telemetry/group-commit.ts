export class QueueFullError extends Error {}

/** With two commits under way, this process prepares one while the store works on the other. */
const LANES = 2;
/** Fewer items than this are not worth the fixed cost of a second commit. */
const SECOND_LANE_FROM = 40;

interface Options<Item> {
  /** Stores all of the items or none. */
  commit(items: Item[]): Promise<void>;
  /** Whether a failure could be one item's doing, and not the store's. */
  isItemFault(error: unknown): boolean;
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
  private underWay = 0;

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
    const least = this.underWay === 0 ? 1 : SECOND_LANE_FROM;
    if (this.underWay >= LANES || this.queue.length < least) return;
    this.underWay++;
    void this.settle(this.queue.splice(0, this.options.batchLimit)).then(() => {
      this.underWay--;
      this.dispatch();
    });
  }

  /** A batch that an item has spoiled is halved until that item stands alone. */
  private async settle(batch: Waiter<Item>[]): Promise<void> {
    try {
      await this.options.commit(batch.map((waiter) => waiter.item));
      for (const waiter of batch) waiter.resolve();
    } catch (error) {
      if (batch.length > 1 && this.options.isItemFault(error)) {
        const half = Math.ceil(batch.length / 2);
        await this.settle(batch.slice(0, half));
        await this.settle(batch.slice(half));
      } else for (const waiter of batch) waiter.reject(error);
    }
  }
}
