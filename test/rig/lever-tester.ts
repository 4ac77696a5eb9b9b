import { API_LIFETIMES, PriceTable } from '@claude-turbo/billing';
import { defaultHeuristics } from '@claude-turbo/model-params';

export const MINUTE = 60_000;

/** Gives a function that tells one lever of an event, and returns its actions of one kind or of all. */
export function testLever(
  lever,
  params = {},
  { model = 'claude-sonnet-4-6', past = [], others = {} } = {},
) {
  const heuristics = { ...defaultHeuristics(), ...others };
  const context = {
    heuristics,
    params: { ...heuristics[lever.id], ...params },
    state: lever.newState?.(),
    model,
    price: new PriceTable().priceOf(model),
    lifetimes: API_LIFETIMES,
    past: () => past,
  };
  return (event, kind?: string) => {
    // The state is kept in a file between events.
    context.state &&= JSON.parse(JSON.stringify(context.state));
    return lever.decide(event, context).filter((action) => !kind || action.kind === kind);
  };
}

/**
 * Earlier conversations of `requests` requests each, a day apart, that grew to 100,000 tokens. Each
 * has the given pauses, in minutes, and was waiting for the user in them unless `forWork` is set.
 */
export function pastConversations(count, { requests = 50, pauses = [], forWork = false } = {}) {
  return Array.from({ length: count }, (_, day) => ({
    id: `past ${day}`,
    isMain: true,
    requests,
    readTokens: requests * 60_000,
    writtenTokens: 100_000,
    outputTokens: requests * 400,
    pauses: pauses.map((minutes) => ({
      at: -(day + 1) * 1440 * MINUTE,
      ms: minutes * MINUTE,
      workMs: forWork ? minutes * MINUTE : 0,
      tokens: 100_000,
    })),
    lastAt: -(day + 1) * 1440 * MINUTE,
    lastTokens: 100_000,
  }));
}
