import type { ApiBlock, ApiMessage, Unchecked } from '../messages-api.ts';

export type Fields = Readonly<Record<string, unknown>>;
export type Message = Unchecked<ApiMessage>;
export type Block = Unchecked<ApiBlock>;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const listOf = (value: unknown): readonly unknown[] => (Array.isArray(value) ? value : []);

export const isBlock = (value: unknown): value is Block => isFields(value);

export const blocksOf = (content: unknown): Block[] => listOf(content).filter(isBlock);

/** The list itself when no item changed, so that what changed can be told by identity. */
function mapItems(items: readonly unknown[], change: (item: unknown) => unknown) {
  const changed = items.map(change);
  return changed.every((item, at) => item === items[at]) ? items : changed;
}

const withField = <T>(fields: T, key: keyof T, value: unknown): T =>
  fields[key] === value ? fields : { ...fields, [key]: value };

/** Passes a message's texts through `change`, in order. `result` is the tool result that holds one. */
export function mapTexts(
  message: Message,
  change: (text: string, result: Block | undefined) => string,
): Message {
  function mapContent<Holder extends Message | Block>(holder: Holder, result?: Block): Holder {
    const { content } = holder;
    if (typeof content === 'string') return withField(holder, 'content', change(content, result));
    if (!Array.isArray(content)) return holder;
    const blocks = mapItems(content, (block) => {
      if (!isBlock(block)) return block;
      if (block.type === 'tool_result' && !result) return mapContent(block, block);
      if (block.type !== 'text' || typeof block.text !== 'string') return block;
      return withField(block, 'text', change(block.text, result));
    });
    return withField(holder, 'content', blocks);
  }
  return mapContent(message);
}

export function textsOf(message: Message): string[] {
  const texts: string[] = [];
  mapTexts(message, (text) => {
    texts.push(text);
    return text;
  });
  return texts;
}
