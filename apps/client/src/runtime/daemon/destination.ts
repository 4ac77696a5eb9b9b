import type { IncomingHttpHeaders } from 'node:http';
import { homeOf, pathAfterBase } from '../../agents/codex/upstream.ts';
import type { Connection } from '../../state/connected-agents.ts';
import { ANTHROPIC_API } from '../../state/upstream-choice.ts';
import { routeOf } from '../../wire/routes.ts';

export interface Upstreams {
  /** `upstream_url`, or Anthropic's API. */
  usual: URL;
  /** `openai_upstream_url`, if it is set. */
  openAi: URL | undefined;
  codex(): Connection | undefined;
}

export type Destination = { upstream: URL; path: string; isOpenAi: boolean } | { refusal: string };

const ANTHROPIC_KEY = /^(?:Bearer +)?sk-ant-/i;
const OPENAI_KEY = /^(?:Bearer +)?sk-(?!ant-)/i;
/** What a base URL for OpenAI's formats ends in. A user may have left that on the upstream. */
const BASE_PATH = /\/(?:v1|backend-api\/codex)(?=\/?$)/;

const isAnthropic = ({ hostname }: URL) =>
  hostname.replace(/\.$/, '') === new URL(ANTHROPIC_API).hostname;

/** Where a request goes. No company's own host is sent a key of the other's. */
export function destinationOf(
  path: string,
  headers: IncomingHttpHeaders,
  { usual, openAi, codex }: Upstreams,
): Destination {
  const keys = [headers.authorization, headers['x-api-key']].map(String);
  const hasAnthropicKey = keys.some((key) => ANTHROPIC_KEY.test(key));
  const hasOpenAiKey = keys.some((key) => OPENAI_KEY.test(key));
  const home = homeOf(headers);
  const checked = (upstream: URL, rest: string, isOpenAi: boolean): Destination => {
    const mayBeOpenAis = hasOpenAiKey || (isOpenAi && !hasAnthropicKey);
    if (!isAnthropic(upstream) || !mayBeOpenAis) return { upstream, path: rest, isOpenAi };
    return {
      refusal:
        "this key is not Anthropic's, so it was not sent there. Set upstream_url or openai_upstream_url to where it belongs.",
    };
  };
  const toOpenAi = (upstream: URL, rest: string) => {
    const hasBase = BASE_PATH.test(upstream.pathname) && rest.startsWith(`${home.path}/`);
    return checked(upstream, hasBase ? rest.slice(home.path.length) : rest, true);
  };

  const ofCodex = pathAfterBase(path);
  if (ofCodex !== undefined) {
    // Its key may be a gateway's, so without the record there is no telling where it may go.
    const connection = codex();
    if (!connection) return { refusal: 'run "claude-turbo install --agent codex" again.' };
    if (connection.upstream) return checked(new URL(connection.upstream), ofCodex, true);
    return toOpenAi(openAi ?? new URL(home.origin), home.path + ofCodex);
  }

  if (!isForOpenAi(path, headers, hasOpenAiKey)) return checked(usual, path, false);
  // Anthropic serves Chat Completions too, for its own keys.
  const isForUsual = hasAnthropicKey
    ? !openAi || openAi.origin === home.origin
    : !openAi && !isAnthropic(usual);
  return isForUsual ? checked(usual, path, true) : toOpenAi(openAi ?? new URL(home.origin), path);
}

/** Both APIs have paths such as /v1/models, so there the headers decide. */
function isForOpenAi(path: string, headers: IncomingHttpHeaders, hasOpenAiKey: boolean): boolean {
  const api = routeOf(path)?.format.api;
  if (api) return api === 'openai';
  const names = Object.keys(headers);
  if (names.some((name) => name.startsWith('anthropic-'))) return false;
  return (
    hasOpenAiKey ||
    /^(?:\w*OpenAI|codex)/i.test(headers['user-agent'] ?? '') ||
    names.some((name) => /^(?:openai|chatgpt)-/.test(name))
  );
}
