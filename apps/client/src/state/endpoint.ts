import { readFileSync } from 'node:fs';
import { writeAtomically } from '../platform/files/files.ts';
import type { Paths } from '../platform/paths.ts';

// The command hook reads this on every prompt, so it is checked without loading a schema library.

export interface Endpoint {
  port: number;
  token: string;
  /** The last upstream, for when config.json names none. */
  upstream?: string;
  /** The same for OpenAI's formats. */
  openai_upstream?: string;
  /** The upstream was taken over from the user's base URL, so the next install looks there again. */
  carried?: boolean;
  /** Nothing of ours relies on the port, so nothing is sent to it: it may be another user's. */
  socket_only?: boolean;
}

export const newToken = () =>
  Buffer.from(crypto.getRandomValues(new Uint8Array(24))).toString('hex');

export const ROUTE_PREFIX = '/claude-turbo/';

export function readEndpoint(paths: Paths): Endpoint | undefined {
  try {
    const stored = JSON.parse(readFileSync(paths.endpoint, 'utf8')) as Record<string, unknown>;
    const { port, token } = stored;
    const asUrl = (value: unknown) => (URL.canParse(String(value)) ? String(value) : undefined);
    const isPort = typeof port === 'number' && Number.isInteger(port) && port > 0 && port < 65_536;
    return isPort && typeof token === 'string' && /^\w+$/.test(token)
      ? {
          port,
          token,
          upstream: asUrl(stored.upstream),
          openai_upstream: asUrl(stored.openai_upstream),
          carried: stored.carried === true,
          socket_only: stored.socket_only === true,
        }
      : undefined;
  } catch {
    return undefined;
  }
}

export function writeEndpoint(paths: Paths, endpoint: Endpoint): void {
  writeAtomically(paths.endpoint, JSON.stringify({ format_version: 1, ...endpoint }));
}
