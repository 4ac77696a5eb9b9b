// Transcripts and API traffic have no schema of ours, and change with every release. A field of the
// wrong type is read as missing, so that it costs one field and never the whole record.

export type Fields = Readonly<Record<string, unknown>>;

/** Undefined for a text that is not JSON. */
export function tryJson(text: string | Buffer): unknown {
  try {
    return JSON.parse(text.toString());
  } catch {
    return undefined;
  }
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Nothing checks `Shape`, so it must be one that promises no more than field names. */
export function asFields<Shape = Fields>(value: unknown): NoInfer<Shape> | undefined {
  return isObject(value) ? (value as Shape) : undefined;
}

export function asText(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

export function asCount(value: unknown): number | undefined {
  const count = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  return typeof count === 'number' && Number.isSafeInteger(count) && count >= 0 ? count : undefined;
}

/** A message's content as blocks, whether it was written as a list or as plain text. */
export function asBlocks<Shape = Fields>(content: unknown): NoInfer<Shape>[] {
  const blocks = typeof content === 'string' ? [{ type: 'text', text: content }] : content;
  return Array.isArray(blocks) ? (blocks.filter(isObject) as Shape[]) : [];
}

const MAX_DEPTH = 8;

/** Every string inside a value. */
export function textsIn(value: unknown, depth = 0, texts: string[] = []): string[] {
  if (typeof value === 'string') texts.push(value);
  if (typeof value !== 'object' || value === null || depth === MAX_DEPTH) return texts;
  for (const inner of Object.values(value)) textsIn(inner, depth + 1, texts);
  return texts;
}
