import { PriceTable } from '@claude-turbo/billing';
import { defaultHeuristics } from '@claude-turbo/model-params';

const MODEL = 'claude-sonnet-4-6';

/** Gives a function that tells one lever of an event, and returns its actions of one kind or of all. */
export function testLever(lever, params = {}) {
  const context = {
    params: { ...defaultHeuristics()[lever.id], ...params },
    state: lever.newState?.(),
    model: MODEL,
    price: new PriceTable().priceOf(MODEL),
  };
  return (event, kind?: string) => {
    // The state is kept in a file between events.
    context.state &&= JSON.parse(JSON.stringify(context.state));
    return lever.decide(event, context).filter((action) => !kind || action.kind === kind);
  };
}
