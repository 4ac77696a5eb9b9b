import type { IncomingHttpHeaders } from 'node:http';

/** What follows the install's mark in the base URL that Codex is given. */
export const CODEX_PATH = '/agent/codex';

const LOGINS = {
  key: { origin: 'https://api.openai.com', path: '/v1' },
  chatgpt: { origin: 'https://chatgpt.com', path: '/backend-api/codex' },
};

export const basePathFor = (login: keyof typeof LOGINS) => CODEX_PATH + LOGINS[login].path;

/** Where OpenAI serves a request's login. That can change after the install, so the request decides. */
export const homeOf = (headers: IncomingHttpHeaders) =>
  LOGINS[headers['chatgpt-account-id'] === undefined ? 'key' : 'chatgpt'];

/** What Codex has added to our base URL, or undefined for a path that is not under it. */
export function pathAfterBase(path: string): string | undefined {
  const base = [basePathFor('key'), basePathFor('chatgpt')].find((each) => path.startsWith(each));
  return base && path.slice(base.length);
}
