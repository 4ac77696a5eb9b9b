import type { Counters, Stream } from './carried-state.ts';

/** What every event from a report says about that report. */
interface FromReport {
  epoch: number | null;
  platform: string;
  client_version: string;
  /** The version in force when the report arrived. */
  params_version: number;
  /** The high-water marks that this event raised, at their new values. */
  marks: Counters;
}

export interface LevelCount {
  rule: string;
  /** As the client named it, or else the published threshold at the time. */
  threshold: number;
  /** As the client dated it, or else the day on which the report arrived. */
  day: string;
  count: number;
  /** The rule's evidence window that this counts toward, if any. */
  window?: number;
  /** The probe that this counts toward, named by the version in which it began. */
  probe?: number;
}

/** A rule's net saving at one level, as the client reported it. */
export interface LevelSaving extends Omit<LevelCount, 'day' | 'count'> {
  micros: number;
}

/** Later facts are optional fields of these types, because a server of 0.1.0 must still replay them. */
export interface ClientData {
  usage_counted: FromReport & {
    /** The growth of each counter, by the day that the client dated it to. */
    days: Record<string, Counters>;
    proxy_running: boolean;
    /** The version of the params that the client said it runs. */
    runs_params?: number;
    /** This report showed that several machines use the id. */
    shared?: true;
    savings?: LevelSaving[];
    /** The share of `savings` that the client's allowance let into the totals, where that is not all. */
    counted_share?: number;
  };
  /** `priced` means that the dollars of the same stretch count as evidence too. */
  fires_counted: FromReport & { counts: LevelCount[]; priced?: true };
  overrides_counted: FromReport & { counts: LevelCount[] };
  /** What a stream's expired events added up to. */
  stream_carried: Omit<Stream, 'client_id'>;
}

export const CLIENT_EVENT_TYPES = [
  'usage_counted',
  'fires_counted',
  'overrides_counted',
  'stream_carried',
] as const satisfies (keyof ClientData)[];
