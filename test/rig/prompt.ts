import { createHash } from 'node:crypto';

const BYTES_PER_TOKEN = 2.2;

export const blocksOf = (content) =>
  typeof content === 'string' ? [{ type: 'text', text: content }] : (content ?? []);

export const textOf = (content) =>
  blocksOf(content)
    .map((block) => block.text ?? '')
    .join('');

function withoutCacheControl(block) {
  const text = JSON.stringify(block);
  if (!text.includes('"cache_control"')) return text;
  return JSON.stringify(block, (key, value) => (key === 'cache_control' ? undefined : value));
}

/**
 * A request as the model sees it: one entry per block, each with a digest of everything up to and
 * including it. Where `cache_control` sits, and whether content is a string or a list, is not part.
 */
export function promptOf(body) {
  const parts = [
    ...(body.tools ?? []).filter((tool) => !tool.defer_loading).map((block) => ['tools', block]),
    ...blocksOf(body.system)
      .filter((block) => !block.text?.startsWith('x-anthropic-billing-header:'))
      .map((block) => ['system', block]),
    ...body.messages.flatMap(({ role, content }) => blocksOf(content).map((b) => [role, b])),
  ];
  let digest = '';
  let bytes = 0;
  return parts.map(([role, block]) => {
    const text = withoutCacheControl(block);
    const before = digest;
    digest = createHash('sha256').update(`${digest}${role}${text}`).digest('base64');
    // An image or a document costs by its pixels or pages, and not by its bytes.
    bytes += Buffer.byteLength(text.replace(/("data":"[^"]{4000})[^"]*/g, '$1'));
    return { role, block, text, before, digest, tokens: Math.round(bytes / BYTES_PER_TOKEN) };
  });
}

/**
 * The request as the model is given it: with the schema of each tool that was loaded, and with old
 * tool results cleared if the request asks for that. Neither is a change to the history.
 */
export function asGivenToModel(body, asSent) {
  const edit = body.context_management?.edits?.find(({ type }) =>
    type.startsWith('clear_tool_uses'),
  );
  const uses = body.messages
    .flatMap(({ content }) => blocksOf(content))
    .filter(({ type }) => type === 'tool_use');
  const old = edit ? uses.slice(0, Math.max(0, uses.length - edit.keep.value)) : [];
  const cleared = old.filter(({ name }) => !edit.exclude_tools?.includes(name)).map(({ id }) => id);

  const loadsTools = asSent.some(({ text }) => text.includes('"tool_reference"'));
  if (cleared.length === 0 && !loadsTools) return { prompt: asSent, applied_edits: [] };

  const load = (block) =>
    block.type === 'tool_reference'
      ? body.tools.find(({ name }) => name === block.tool_name)
      : block;
  const render = (clear) => ({
    ...body,
    messages: body.messages.map(({ role, content }) => ({
      role,
      content: blocksOf(content).map((block) => {
        if (clear.includes(block.id) && edit.clear_tool_inputs?.includes(block.name)) {
          return { ...block, input: {} };
        }
        if (block.type !== 'tool_result') return block;
        if (clear.includes(block.tool_use_id)) return { ...block, content: '[cleared]' };
        return Array.isArray(block.content)
          ? { ...block, content: block.content.map(load) }
          : block;
      }),
    })),
  });
  const prompt = promptOf(render(cleared));
  if (cleared.length === 0) return { prompt, applied_edits: [] };
  const cleared_input_tokens = promptOf(render([])).at(-1).tokens - prompt.at(-1).tokens;
  return {
    prompt,
    applied_edits: [{ type: edit.type, cleared_tool_uses: cleared.length, cleared_input_tokens }],
  };
}
