import { createHash } from 'node:crypto';

const BYTES_PER_TOKEN = 2.2;

export const blocksOf = (content) =>
  typeof content === 'string' ? [{ type: 'text', text: content }] : (content ?? []);

export const textOf = (content) =>
  blocksOf(content)
    .map((block) => block.text ?? '')
    .join('');

const withoutCacheControl = (block) =>
  JSON.stringify(block, (key, value) => (key === 'cache_control' ? undefined : value));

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
    bytes += Buffer.byteLength(text);
    return { role, block, text, before, digest, tokens: Math.round(bytes / BYTES_PER_TOKEN) };
  });
}
