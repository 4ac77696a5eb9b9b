import { asFields, tryJson, type Fields } from '../../../platform/json-values.ts';
import { readLines } from './lines.ts';

/** What became of the files and lines that were read. */
export interface ReadCounts {
  /** Files that held a transcript, whole or cut off. */
  transcripts: number;
  /** Files that end in the middle of a line. Their whole lines are used. */
  cutOff: number;
  empty: number;
  foreign: number;
  unreadable: number;
  /** Lines of a transcript that are not a JSON object. */
  badLines: number;
  longLines: number;
}

export function noReadCounts(): ReadCounts {
  return {
    transcripts: 0,
    cutOff: 0,
    empty: 0,
    foreign: 0,
    unreadable: 0,
    badLines: 0,
    longLines: 0,
  };
}

/** A file that shows no record of Claude Code's in this many lines is not read further. */
const FOREIGN_AFTER_LINES = 1000;
const RECORD_KEYS = ['sessionId', 'uuid', 'leafUuid', 'messageId'];

function isClaudeCodeRecord(record: Fields): boolean {
  if (typeof record.type !== 'string') return false;
  const isMessage = record.type === 'user' || record.type === 'assistant';
  return (isMessage && !!asFields(record.message)) || RECORD_KEYS.some((key) => key in record);
}

/** Streams the records of one file, and adds what it had to skip to `counts`. */
export function* readRecords(path: string, counts: ReadCounts): Generator<Fields> {
  const file = { lines: 0, records: 0, bad: 0, long: 0, cutOff: false };
  try {
    for (const { text, ended } of readLines(path)) {
      if (text === '') continue;
      file.lines += 1;
      const record = text === undefined ? undefined : asFields(tryJson(text));
      if (record && isClaudeCodeRecord(record)) {
        file.records += 1;
        yield record;
      } else if (text === undefined) {
        file.long += 1;
      } else if (!record) {
        if (!ended && text.startsWith('{')) file.cutOff = true;
        else file.bad += 1;
      }
      if (file.records === 0 && file.lines >= FOREIGN_AFTER_LINES) break;
    }
  } catch (error) {
    if (!asFields(error)?.syscall) throw error;
    counts.unreadable += 1;
    return;
  }

  counts.longLines += file.long;
  if (file.records > 0) {
    counts.transcripts += 1;
    counts.badLines += file.bad;
    if (file.cutOff) counts.cutOff += 1;
  } else if (file.lines === 0) {
    counts.empty += 1;
  } else if (file.lines === 1 && file.cutOff) {
    counts.cutOff += 1;
  } else {
    counts.foreign += 1;
  }
}
