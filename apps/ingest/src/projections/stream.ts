import {
  streamKey,
  type Counters,
  type Stream,
  type StreamId,
  type WindowTally,
} from '../event-log/carried-state.ts';
import type { LevelCount } from '../event-log/client-events.ts';
import { dayOf, type ClientEvent } from '../event-log/events.ts';

/** A primary key cannot hold null, and no report can name a negative epoch. */
export const NO_EPOCH = -1;

export type Streams = Map<string, Stream>;

export function indexStreams(streams: readonly Stream[]): Streams {
  return new Map(streams.map((stream) => [streamKey(stream), stream]));
}

export function streamOf(event: ClientEvent): StreamId {
  return { client_id: event.client_id, epoch: event.data.epoch ?? NO_EPOCH };
}

export function newStream(id: StreamId): Stream {
  return {
    ...id,
    known_since: Infinity,
    last_day: '',
    marks: { usage_counted: {}, fires_counted: {}, overrides_counted: {} },
    evidence: { rules: {}, probes: {} },
  };
}

/**
 * Adds an event to its stream, in place. Every step is a maximum, a minimum, a sum or the latest by
 * time, so the order of events does not matter, and retention can replace a stream's oldest ones by
 * one newer event.
 */
export function evolveStreams(streams: Streams, event: ClientEvent): void {
  const id = streamOf(event);
  const key = streamKey(id);
  const stream = streams.get(key) ?? newStream(id);
  streams.set(key, stream);
  if (event.type === 'stream_carried') return addCarried(stream, event.data);

  noteActivity(stream, event.data.params_version, dayOf(event.at));
  raiseMarks(stream.marks[event.type], event.data.marks);
  const { client_version } = event.data;
  if (event.type === 'usage_counted') {
    const { runs_params = null, shared, savings = [] } = event.data;
    noteSender(stream, { seen_at: event.at, client_version, runs_params });
    if (shared) noteShared(stream, dayOf(event.at));
    for (const saving of savings) addPriced(stream, saving, 0, saving.micros);
    return;
  }
  noteSender(stream, { seen_at: event.at, client_version, runs_params: stream.runs_params });
  if (event.type === 'fires_counted' && event.data.priced) {
    for (const level of event.data.counts) addPriced(stream, level, level.count, 0);
  }

  const isFire = event.type === 'fires_counted';
  for (const { rule, count, window, probe } of event.data.counts) {
    const fires = isFire ? count : 0;
    if (window !== undefined) addTally(stream.evidence.rules, rule, [window, fires, count - fires]);
    if (probe !== undefined) addTally(stream.evidence.probes, rule, [probe, fires, count - fires]);
  }
}

function addCarried(stream: Stream, carried: Omit<Stream, 'client_id'>): void {
  noteActivity(stream, carried.known_since, carried.last_day);
  for (const type of ['usage_counted', 'fires_counted', 'overrides_counted'] as const) {
    raiseMarks(stream.marks[type], carried.marks[type]);
  }
  addEvidence(stream.evidence, carried.evidence);
  if (carried.seen_at !== stream.seen_at) noteSender(stream, carried);
  if (carried.shared_on) noteShared(stream, carried.shared_on);
}

function addPriced(
  { evidence }: Stream,
  { rule, window, probe }: Pick<LevelCount, 'rule' | 'window' | 'probe'>,
  fires: number,
  micros: number,
): void {
  if (window !== undefined) addTally((evidence.priced_rules ??= {}), rule, [window, fires, micros]);
  if (probe !== undefined) addTally((evidence.priced_probes ??= {}), rule, [probe, fires, micros]);
}

function noteSender(
  stream: Stream,
  {
    seen_at,
    client_version,
    runs_params,
  }: Pick<Stream, 'seen_at' | 'client_version' | 'runs_params'>,
): void {
  if (!seen_at || seen_at < (stream.seen_at ?? '')) return;
  stream.seen_at = seen_at;
  stream.client_version = client_version;
  stream.runs_params = runs_params;
}

function noteShared(stream: Stream, day: string): void {
  if (day > (stream.shared_on ?? '')) stream.shared_on = day;
}

export function addEvidence(evidence: Stream['evidence'], more: Stream['evidence']): void {
  for (const kind of ['rules', 'probes', 'priced_rules', 'priced_probes'] as const) {
    for (const [rule, tally] of Object.entries(more[kind] ?? {})) {
      addTally((evidence[kind] ??= {}), rule, tally);
    }
  }
}

function noteActivity(stream: Stream, version: number, day: string): void {
  stream.known_since = Math.min(stream.known_since, version);
  if (day > stream.last_day) stream.last_day = day;
}

function raiseMarks(marks: Counters, values: Counters): void {
  for (const name in values) marks[name] = Math.max(marks[name] ?? 0, values[name] ?? 0);
}

/** A later window replaces an earlier one. */
function addTally(tallies: Record<string, WindowTally>, rule: string, tally: WindowTally): void {
  const known = tallies[rule];
  if (!known || known[0] < tally[0]) tallies[rule] = tally;
  else if (known[0] === tally[0]) {
    tallies[rule] = [known[0], known[1] + tally[1], known[2] + tally[2]];
  }
}
