/** A map that keeps only the entries used most recently. */
export class RecentMap<Value> {
  private readonly entries = new Map<string, { value: Value; order: number }>();
  private latest = 0;

  constructor(private readonly capacity: number) {}

  get(key: string): Value | undefined {
    const entry = this.entries.get(key);
    // Moving an entry makes garbage, and one in the newer half is in no danger.
    if (entry && this.latest - entry.order >= this.capacity / 2) this.set(key, entry.value);
    return entry?.value;
  }

  set(key: string, value: Value): void {
    this.entries.delete(key);
    this.entries.set(key, { value, order: ++this.latest });
    if (this.entries.size <= this.capacity) return;
    const [oldest = key] = this.entries.keys();
    this.entries.delete(oldest);
  }
}
