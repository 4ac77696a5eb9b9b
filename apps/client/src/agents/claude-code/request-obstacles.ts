// Why a lever cannot act on Claude Code's requests. The plugin's module uses this too.
import type { RuleId } from '@claude-turbo/model-params';

const BOTH: RuleId[] = ['C3_cold_clear', 'C4_keep_warm'];
const REFRESHES: RuleId[] = ['C4_keep_warm'];

export const OBSTACLES = {
  signed: {
    levers: BOTH,
    reason: 'the requests are signed, and a changed one would no longer verify',
  },
  hidden: {
    levers: BOTH,
    reason: "your organisation's guard hides the requests from the plugin",
  },
  'other-api': { levers: BOTH, reason: "the requests are not in the Messages API's form" },
  token: {
    levers: REFRESHES,
    reason:
      'the requests carry a bearer token and no API key, so a subscription may be behind them',
  },
  'thinking-budget': {
    levers: REFRESHES,
    reason: 'the model thinks on a budget, which a refresh with no output cannot carry',
  },
} satisfies Record<string, { levers: RuleId[]; reason: string }>;

export type Obstacle = keyof typeof OBSTACLES;

export const obstacleNamed = (name: string | undefined) =>
  name !== undefined && Object.hasOwn(OBSTACLES, name) ? OBSTACLES[name as Obstacle] : undefined;

type Headers = Partial<Record<string, unknown>>;

export const isSubscription = (headers: Headers) =>
  String(headers['anthropic-beta']).includes('oauth');

/** `apiKeyHelper` sends a key and a bearer token. */
export const carriesApiKey = (headers: Headers) =>
  headers['x-api-key'] !== undefined && !isSubscription(headers);

export function obstacleToChange(request: {
  url: string;
  init?: { headers?: Record<string, string> };
}): Obstacle | undefined {
  if (request.init?.headers?.['x-amz-date'] !== undefined) return 'signed';
  return /\/v1\/messages(\/count_tokens)?(\?|$)/.test(request.url) ? undefined : 'other-api';
}
