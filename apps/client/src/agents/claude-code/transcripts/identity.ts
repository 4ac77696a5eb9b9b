import { digestOf } from '../../../platform/files/file-names.ts';
import { asText, type Fields } from '../../../platform/json-values.ts';

const LONG_RUN = /[a-z\d]{20,}/i;
/** A counter that is padded with zeros has fewer. */
const MIN_DISTINCT_CHARACTERS = 10;

/** The API's own ids are random. Some gateways count from 1 in each conversation. */
export function isRandomId(id: string): boolean {
  let distinct = '';
  for (const character of LONG_RUN.exec(id)?.[0] ?? '') {
    if (!distinct.includes(character)) distinct += character;
    if (distinct.length === MIN_DISTINCT_CHARACTERS) return true;
  }
  return false;
}

/**
 * What tells a response or a call from those of other conversations, given the first record that
 * holds it and the prompt before it. A resumed or forked copy has a new session id and may have new
 * uuids, but it keeps the prompts, and each record's time and request id.
 */
export function identityOf(id: string, record: Fields, prompt: string): string {
  const request = asText(record.requestId) ?? '';
  // One identity is kept for every request in a user's history, so it is as short as it can be.
  if (isRandomId(id)) return id + request.slice(-6);
  return `${id}_${digestOf([request, asText(record.timestamp), prompt].join()).slice(0, 8)}`;
}
