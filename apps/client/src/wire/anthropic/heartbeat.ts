import { isObject } from '../../platform/json-values.ts';
import { parseEvent } from '../event-stream.ts';

const TYPE = 'bash_progress';
const LABEL = /^(type|uuid|timestamp)$|(_id|I[dD]|^id)$/;

/** P1: a `bash_progress` event that reports no output. */
export function isEmptyHeartbeat(event: Buffer): boolean {
  if (!event.includes(TYPE)) return false;
  const { name, data } = parseEvent(event);
  const inner = isObject(data) && data.type === 'progress' ? data.data : data;
  const isProgress = name === TYPE || (isObject(inner) && inner.type === TYPE);
  return isProgress && isBlank(data, 3);
}

function isBlank(value: unknown, depth: number): boolean {
  if (typeof value === 'string') return value.trim() === '';
  if (typeof value !== 'object' || value === null) return true;
  const fields = Object.entries(value).filter(([key]) => !LABEL.test(key));
  return depth > 0 && fields.every(([, field]) => isBlank(field, depth - 1));
}
