import { isIPv6 } from 'node:net';

const MAX_CHARS = 400;

/**
 * Makes a library's message safe to log. Database errors quote the values of a query, which come
 * from a report, and network errors name addresses.
 */
export function scrub(message: string, secrets: readonly string[]): string {
  // Prisma prints the call and its arguments first, and the cause last.
  const cause = message.trim().split('\n').at(-1) ?? '';
  return secrets
    .reduce((text, secret) => text.replaceAll(secret, '[secret]'), cause)
    .slice(0, MAX_CHARS)
    .replace(/(?:\{|Failing row contains|Key \().*/, '[values]')
    .replace(/\b[a-z]+:\/\/\S+/gi, '[url]')
    .replace(/[0-9a-f]{32,}/gi, '[id]')
    .replace(/(?:\d{1,3}\.){3}\d{1,3}/g, '[address]')
    .replace(/[0-9a-f]*:[0-9a-f:]+/gi, (word) => (isAddress(word) ? '[address]' : word));
}

function isAddress(word: string): boolean {
  return isIPv6(word) || isIPv6(word.replace(/:\d*$/, ''));
}
