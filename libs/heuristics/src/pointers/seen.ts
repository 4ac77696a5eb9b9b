import { NEVER_MATCHES, shownFingerprints } from './fingerprints.ts';

/** A text that the agent was shown, or wrote itself. */
export interface Seen {
  callId: string;
  /** The path of a file, or the key of a call. */
  topic: string;
  /** What a pointer calls it. Of the texts with one topic and name, that means the latest. */
  name: string;
  /** The number of its first line. */
  first: number;
  prints: string;
  failed?: true;
  isDiff?: true;
}

export const MIN_RUN_LINES = 8;
const MAX_LINES = 6000;
const MAX_BYTES = 190_000;
/** JSON's keys, quotes and numbers. */
const ENTRY_BYTES = 100;

type Description = Omit<Seen, 'prints'>;

/** The name of a diff holds its command, so it is unique without the topic. */
const labelOf = ({ topic, name, isDiff }: Description) => (isDiff ? name : `${topic} ${name}`);

const sizeOf = ({ callId, topic, name, prints }: Seen) =>
  ENTRY_BYTES + callId.length + topic.length + name.length + prints.length;

export function noteSeen(seen: Seen[], description: Description, lines: readonly string[]): void {
  const label = labelOf(description);
  const sameName = seen.filter((text) => text.name === description.name && labelOf(text) === label);
  // A text that is too short to point at still takes the name from an earlier one.
  if (lines.length < MIN_RUN_LINES && sameName.length === 0) return;

  // The latest one stays, since the proxy judges a failed command only after it was noted here.
  for (const outdated of sameName.slice(0, -1)) seen.splice(seen.indexOf(outdated), 1);
  // Without the mark, a later result that is only the start of this one would pass for all of it.
  const more = lines.length > MAX_LINES ? NEVER_MATCHES : '';
  seen.push({ ...description, prints: shownFingerprints(lines.slice(0, MAX_LINES)) + more });

  let bytes = 0;
  const lastTooMany = seen.findLastIndex((text) => (bytes += sizeOf(text)) > MAX_BYTES);
  seen.splice(0, lastTooMany + 1);
}

/** The texts that the result of a call may point at, newest first. */
export function seenBefore(seen: readonly Seen[], callId: string): Seen[] {
  const own = seen.findIndex((text) => text.callId === callId);
  const latest = new Map<string, Seen>();
  for (const text of seen.slice(0, own === -1 ? undefined : own).reverse()) {
    if (!latest.has(labelOf(text))) latest.set(labelOf(text), text);
  }
  return [...latest.values()];
}
