const LOOKBACK_BLOCKS = 20;
const MINUTE = 60_000;

/** Prices requests as the API's prompt cache does: exact prefixes, breakpoints and expiry. */
export function createPromptCache(now: () => number, lifetime: () => number | undefined) {
  const entries = new Map();

  return function usageOf(prompt) {
    const marks = prompt.flatMap((part, index) => (part.block.cache_control ? [index] : []));
    let read = 0;
    for (const mark of marks) {
      for (const part of prompt.slice(Math.max(0, mark - LOOKBACK_BLOCKS), mark + 1)) {
        const entry = entries.get(part.digest);
        if (!entry || entry.usedAt + entry.ttl < now()) continue;
        entry.usedAt = now();
        read = Math.max(read, part.tokens);
      }
    }
    let ttl = 5 * MINUTE;
    for (const mark of marks) {
      ttl = prompt[mark].block.cache_control.ttl === '1h' ? 60 * MINUTE : 5 * MINUTE;
      entries.set(prompt[mark].digest, { usedAt: now(), ttl: lifetime() ?? ttl });
    }
    const cached = marks.length > 0 ? prompt[marks.at(-1)].tokens : 0;
    const written = cached - read;
    const longLived = ttl > 5 * MINUTE ? written : 0;
    return {
      input_tokens: (prompt.at(-1)?.tokens ?? 0) - cached,
      cache_read_input_tokens: read,
      cache_creation_input_tokens: written,
      cache_creation: {
        ephemeral_5m_input_tokens: written - longLived,
        ephemeral_1h_input_tokens: longLived,
      },
    };
  };
}
