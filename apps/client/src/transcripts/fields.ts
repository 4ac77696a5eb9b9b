// Transcripts have no schema and change with every release of Claude Code. A field of the wrong
// type is read as missing, so that it costs one field and never the line.

export type Fields = Readonly<Record<string, unknown>>;

export function asFields(value: unknown): Fields | undefined {
  const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
  return isObject ? (value as Fields) : undefined;
}

export function asText(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

export function asCount(value: unknown): number | undefined {
  const count = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  return typeof count === 'number' && Number.isSafeInteger(count) && count >= 0 ? count : undefined;
}

/** A message's content as blocks, whether it was written as a list or as plain text. */
export function asBlocks(content: unknown): Fields[] {
  if (typeof content === 'string') return [{ type: 'text', text: content }];
  if (!Array.isArray(content)) return [];
  return content.map(asFields).filter((block) => block !== undefined);
}

const MAX_DEPTH = 8;

/** Every string inside a value. */
export function textsIn(value: unknown, depth = 0, texts: string[] = []): string[] {
  if (typeof value === 'string') texts.push(value);
  if (typeof value !== 'object' || value === null || depth === MAX_DEPTH) return texts;
  for (const inner of Object.values(value)) textsIn(inner, depth + 1, texts);
  return texts;
}
