const LOOKBACK_BLOCKS = 20;
const MINUTE = 60_000;

const isLongMark = ({ block }) => block.cache_control.ttl === '1h';
const marksOf = (prompt) => prompt.filter(({ block }) => block.cache_control);

/** What the API would refuse in a request's cache marks. */
export function faultOfMarks(prompt) {
  const marks = marksOf(prompt);
  if (marks.length > 4) return 'A maximum of 4 blocks with cache_control may be provided.';
  const firstShort = marks.findIndex((mark) => !isLongMark(mark));
  const isOutOfOrder = firstShort !== -1 && marks.slice(firstShort).some(isLongMark);
  return isOutOfOrder ? 'A 1h cache_control block must not come after a 5m one.' : undefined;
}

/** The digest of the prefix that a request offers to share with other users, if it does. */
export const sharedPrefixOf = (prompt) =>
  marksOf(prompt).find(({ block }) => block.cache_control.scope === 'global')?.digest;

/**
 * Prices requests as the API's prompt cache does: exact prefixes, breakpoints and expiry. A one-hour
 * mark reads only one-hour entries, and a five-minute mark reads both kinds. Other users' requests
 * keep each of `api.sharedPrefixes` warm for ever, for a mark with a global scope.
 */
export function createPromptCache(api) {
  const entries = new Map();
  const now = () => Date.now() + api.clockOffset;
  const lifetimeOf = ({ isLong }) =>
    (isLong && api.longCacheLifetime) || api.cacheLifetime || (isLong ? 60 : 5) * MINUTE;
  const aliveAt = (digest) => {
    const entry = entries.get(digest);
    return entry && entry.usedAt + entry.lifetime >= now() ? entry : undefined;
  };

  return function usageOf(prompt) {
    const marks = marksOf(prompt);
    let read = 0;
    for (const mark of marks) {
      const isGlobal = mark.block.cache_control.scope === 'global';
      if (isGlobal && api.sharedPrefixes.has(mark.digest)) read = Math.max(read, mark.tokens);
      const at = prompt.indexOf(mark);
      for (const part of prompt.slice(Math.max(0, at - LOOKBACK_BLOCKS), at + 1)) {
        const entry = aliveAt(part.digest);
        if (!entry || (isLongMark(mark) && !entry.isLong)) continue;
        entry.usedAt = now();
        read = Math.max(read, part.tokens);
      }
    }
    for (const mark of marks) {
      const isLong = isLongMark(mark) || aliveAt(mark.digest)?.isLong === true;
      entries.set(mark.digest, { usedAt: now(), isLong, lifetime: lifetimeOf({ isLong }) });
    }
    const cached = marks.at(-1)?.tokens ?? 0;
    const longLived = Math.max(0, (marks.findLast(isLongMark)?.tokens ?? 0) - read);
    return {
      input_tokens: (prompt.at(-1)?.tokens ?? 0) - cached,
      cache_read_input_tokens: read,
      cache_creation_input_tokens: cached - read,
      cache_creation: {
        ephemeral_5m_input_tokens: cached - read - longLived,
        ephemeral_1h_input_tokens: longLived,
      },
    };
  };
}
