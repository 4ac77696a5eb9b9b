import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { asFields, asText, tryJson } from '../../../platform/json-values.ts';
import { largestUsage, recordedUsage, SYNTHETIC_MODEL } from '../../../wire/anthropic/usage.ts';
import type { SentRequest } from '@claude-turbo/billing';
import type { RequestSetup, TranscriptPosition } from '../../../state/sessions/session.ts';

/** If more than this has been added since the last look, the older part goes unmetered. */
const MAX_NEW_BYTES = 16 * 1024 * 1024;

const ROUTE_RECORD = '{"type":"api-request-route"';

type NewRequest = SentRequest & { setup: RequestSetup };

export const sizeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.size ?? 0;

/** The requests that Claude Code has added to a transcript since `position`, which is moved past them. */
export function newRequestsIn(path: string, position: TranscriptPosition): NewRequest[] {
  const size = sizeOf(path);
  const start = Math.max(Math.min(position.offset, size), size - MAX_NEW_BYTES);
  const added = readRange(path, start, size);
  const wholeLines = added.subarray(0, added.lastIndexOf('\n') + 1);
  position.offset = start + wholeLines.length;

  const requests = new Map<string, NewRequest>();
  for (const line of wholeLines.toString().split('\n')) {
    if (line.startsWith(ROUTE_RECORD)) position.login = loginIn(line) ?? position.login;
    const { id, request } = (line.includes('"usage"') && readResponse(line)) || {};
    if (id === undefined || !request || id === position.lastId) continue;
    const first = requests.get(id) ?? request;
    requests.set(id, { ...first, usage: largestUsage(first.usage, request.usage) });
  }
  position.lastId = [...requests.keys()].at(-1) ?? position.lastId;
  return [...requests.values()];
}

function loginIn(line: string): TranscriptPosition['login'] {
  const credential = asFields(tryJson(line))?.credential;
  if (credential === 'login') return 'subscription';
  return credential === 'key' || credential === 'token' ? 'key' : undefined;
}

function readResponse(line: string) {
  const record = asFields(tryJson(line));
  const message = record?.type === 'assistant' ? asFields(record.message) : undefined;
  const [usage, model] = [asFields(message?.usage), asText(message?.model)];
  if (!usage || model === undefined || model === SYNTHETIC_MODEL) return undefined;
  const time = Date.parse(asText(record?.timestamp) ?? '') || Date.now();
  const setup = { effort: asText(record?.effort), version: asText(record?.version) };
  const request = { sentAt: time, endedAt: time, model, usage: recordedUsage(usage), setup };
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
