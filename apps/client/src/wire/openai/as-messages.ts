// The stages know one shape of conversation, that of the Messages API. This shows them OpenAI's in
// that shape, one message for each item, and carries the changed texts back.
import { openAiModel } from '@claude-turbo/billing';
import { asBlocks, asText, isObject, type Fields } from '../../platform/json-values.ts';
import { callsIn, isFromModel, resultFields } from './items.ts';
import type { Item } from './shapes.ts';

const OWN_ROLES: unknown[] = ['tool', 'developer', 'function'];
const OWN_PARTS: unknown[] = ['input_text', 'output_text', 'input_image', 'image_url'];

/** Whether a request shows a sign that no Messages request has. A plain chat may show none. */
export function looksLikeOpenAi(request: Fields, items: readonly Item[]): boolean {
  const isOwn = (item: Item) =>
    OWN_ROLES.includes(item.role) ||
    item.tool_calls !== undefined ||
    (item.role === undefined && item.type !== undefined) ||
    asBlocks(item.content).some(({ type }) => OWN_PARTS.includes(type));
  return (
    openAiModel(asText(request.model) ?? '') !== undefined ||
    asBlocks(request.tools).some(({ type }) => type === 'function') ||
    items.some(isOwn)
  );
}

const isTextPart = (part: unknown): part is Fields & { text: string } =>
  isObject(part) && typeof part.text === 'string';

/** Only the texts of a string or of a list of parts. */
function textBlocks(content: unknown): Fields[] {
  return asBlocks(content)
    .filter(isTextPart)
    .map(({ text }) => ({ type: 'text', text }));
}

export function asMessages(items: readonly Item[]): Fields[] {
  // One reply of the model's can be many items. Its first stands for all of them.
  let reply: Fields[] | undefined;
  return items.map((item) => {
    if (isFromModel(item) || item.type === 'compaction') {
      const message = reply ? { role: 'system' } : { role: 'assistant', content: (reply = []) };
      if (item.type === 'compaction') reply.push({ type: 'compaction' });
      for (const { id, tool, input } of callsIn(item)) {
        reply.push({ type: 'tool_use', id, name: tool, input });
      }
      return message;
    }
    reply = undefined;
    const fields = resultFields(item);
    if (!fields) return { role: item.role, content: textBlocks(item.content) };
    const result = { tool_use_id: item[fields.id], content: textBlocks(item[fields.text]) };
    return { role: 'user', content: [{ type: 'tool_result', ...result }] };
  });
}

/** The item with these texts in place of its own, in order. */
export function withTexts(item: Item, texts: readonly string[]): Item {
  const key = resultFields(item)?.text ?? 'content';
  const content = item[key];
  if (!Array.isArray(content)) return { ...item, [key]: texts[0] };
  let at = 0;
  const parts = content.map((part: unknown) => {
    if (!isTextPart(part)) return part;
    const text = texts[at++];
    return text === part.text ? part : { ...part, text };
  });
  return { ...item, [key]: parts };
}
