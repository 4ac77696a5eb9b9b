export type Fields = Readonly<Record<string, unknown>>;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const listOf = (value: unknown): readonly unknown[] => (Array.isArray(value) ? value : []);

export const blocksOf = (content: unknown): Fields[] => listOf(content).filter(isFields);

/** The list itself when no item changed, so that what changed can be told by identity. */
function mapItems(items: readonly unknown[], change: (item: unknown) => unknown) {
  const changed = items.map(change);
  return changed.every((item, at) => item === items[at]) ? items : changed;
}

const withField = (fields: Fields, key: string, value: unknown): Fields =>
  fields[key] === value ? fields : { ...fields, [key]: value };

/** Passes a message's texts through `change`, in order. `result` is the tool result that holds one. */
export function mapTexts(
  message: Fields,
  change: (text: string, result: Fields | undefined) => string,
): Fields {
  function mapContent(holder: Fields, result?: Fields): Fields {
    const { content } = holder;
    if (typeof content === 'string') return withField(holder, 'content', change(content, result));
    if (!Array.isArray(content)) return holder;
    const blocks = mapItems(content, (block) => {
      if (!isFields(block)) return block;
      if (block.type === 'tool_result' && !result) return mapContent(block, block);
      if (block.type !== 'text' || typeof block.text !== 'string') return block;
      return withField(block, 'text', change(block.text, result));
    });
    return withField(holder, 'content', blocks);
  }
  return mapContent(message);
}

export function textsOf(message: Fields): string[] {
  const texts: string[] = [];
  mapTexts(message, (text) => {
    texts.push(text);
    return text;
  });
  return texts;
}
