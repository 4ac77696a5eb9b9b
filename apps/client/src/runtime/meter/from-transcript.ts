import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { asFields, asText, tryJson } from '../../platform/json-values.ts';
import { largestUsage, recordedUsage, SYNTHETIC_MODEL } from '../../wire/anthropic/usage.ts';
import type { MeteredRequest } from './request-savings.ts';
import type { Thread } from './state.ts';

/** If more than this has been added since the last look, the older part goes unmetered. */
const MAX_NEW_BYTES = 16 * 1024 * 1024;

export const sizeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/** Where there is no proxy, usage comes from what Claude Code has added to the transcript. */
export function newRequestsIn(path: string, thread: Thread): MeteredRequest[] {
  const place = (thread.transcript ??= { offset: 0 });
  const size = sizeOf(path);
  const start = Math.max(Math.min(place.offset, size), size - MAX_NEW_BYTES);
  const added = readRange(path, start, size);
  const wholeLines = added.subarray(0, added.lastIndexOf('\n') + 1);
  place.offset = start + wholeLines.length;

  const requests = new Map<string, MeteredRequest>();
  for (const line of wholeLines.toString().split('\n')) {
    const { id, request } = (line.includes('"usage"') && readResponse(line)) || {};
    if (id === undefined || !request || id === place.lastId) continue;
    const first = requests.get(id) ?? request;
    requests.set(id, { ...first, usage: largestUsage(first.usage, request.usage) });
  }
  place.lastId = [...requests.keys()].at(-1) ?? place.lastId;
  return [...requests.values()];
}

function readResponse(line: string) {
  const record = asFields(tryJson(line));
  const message = record?.type === 'assistant' ? asFields(record.message) : undefined;
  const [usage, model] = [asFields(message?.usage), asText(message?.model)];
  if (!usage || model === undefined || model === SYNTHETIC_MODEL) return undefined;
  const time = Date.parse(asText(record?.timestamp) ?? '') || Date.now();
  const request = { sentAt: time, endedAt: time, model, usage: recordedUsage(usage) };
  return { id: asText(message?.id), request };
}

function readRange(path: string, start: number, end: number): Buffer {
  const bytes = Buffer.alloc(end - start);
  if (bytes.length === 0) return bytes;
  const file = openSync(path, 'r');
  try {
    return bytes.subarray(0, readSync(file, bytes, 0, bytes.length, start));
  } finally {
    closeSync(file);
  }
}
