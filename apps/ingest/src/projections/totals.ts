import {
  MONEY,
  USAGE,
  type RuleCount,
  type TotalRows,
  type Usage,
} from '../event-log/carried-state.ts';
import { dayOf, type LogEvent } from '../event-log/events.ts';

/** Maps within maps, one level for each part of a row's key. Joining the parts is far slower. */
interface Index {
  below: Map<string | number, Index>;
  row?: RuleCount;
}

function step(index: Index, key: string | number): Index {
  let next = index.below.get(key);
  if (!next) index.below.set(key, (next = { below: new Map() }));
  return next;
}

/** What a run of events adds to the fleet's anonymous totals. */
export class Totals {
  private readonly rules: RuleCount[] = [];
  private readonly index: Index = { below: new Map() };
  private readonly usage = new Map<string, Usage & { day: string }>();

  get size(): number {
    return this.rules.length + this.usage.size;
  }

  rows(): TotalRows {
    return { rule_counts: this.rules, usage_counts: [...this.usage.values()] };
  }

  add({ type, at, data }: LogEvent): void {
    if (type === 'usage_counted') {
      for (const [day, growth] of Object.entries(data.days)) this.addUsage(day, growth);
      const { platform, client_version, savings = [], counted_share = 1 } = data;
      const day = dayOf(at);
      for (const { rule, threshold, micros } of savings) {
        const saved_micros = Math.round(micros * counted_share);
        this.addRule({
          day,
          rule,
          threshold,
          platform,
          client_version,
          fires: 0,
          overrides: 0,
          saved_micros,
        });
      }
    } else if (type === 'fires_counted' || type === 'overrides_counted') {
      const { platform, client_version } = data;
      for (const { day, rule, threshold, count } of data.counts) {
        const fires = type === 'fires_counted' ? count : 0;
        const overrides = count - fires;
        this.addRule({ day, rule, threshold, platform, client_version, fires, overrides });
      }
    } else if (type === 'client_erased' || type === 'events_expired') {
      for (const row of data.totals.rule_counts) this.addRule({ ...row });
      for (const row of data.totals.usage_counts) this.addUsage(row.day, row);
    }
  }

  private addRule(row: RuleCount): void {
    const source = step(step(this.index, row.platform), row.client_version);
    const place = step(step(step(source, row.day), row.rule), row.threshold);
    const known = place.row;
    if (known) {
      known.fires += row.fires;
      known.overrides += row.overrides;
      if (row.saved_micros !== undefined)
        known.saved_micros = (known.saved_micros ?? 0) + row.saved_micros;
    } else this.rules.push((place.row = row));
  }

  private addUsage(day: string, growth: Partial<Usage>): void {
    let row = this.usage.get(day);
    if (!row) {
      row = { day, tokens_saved: 0, tokens_returned: 0, interceptions: 0, invocations: 0 };
      this.usage.set(day, row);
    }
    for (const name of USAGE) row[name] += growth[name] ?? 0;
    for (const name of MONEY)
      if (growth[name] !== undefined) row[name] = (row[name] ?? 0) + growth[name];
  }
}
