import { carryCost, roundTripCost } from '@claude-turbo/billing';
import type { Host } from '../host.ts';
import type { Rule } from './rule.ts';

/** Assumed while the size is unknown, which is mostly at the start of a conversation. */
const DEFAULT_CONTEXT_TOKENS = 30_000;

/**
 * The weight gate. An override costs a whole round trip, often more than the fire could have saved,
 * so a rule fires only when its expected saving, times its weight, exceeds that expected cost.
 */
export function isWorthIt(rule: Rule<unknown>, savedTokens: number, host: Host): boolean {
  const [risk, { price }] = [rule.overrideRisk, host];
  const gain = host.heuristics[rule.id].weight * (1 - risk) * carryCost(savedTokens, price);
  // The first comparison spares the host a look at the context for the many small results.
  return (
    gain > risk * roundTripCost(0, price) &&
    gain > risk * roundTripCost(host.contextTokens() ?? DEFAULT_CONTEXT_TOKENS, price)
  );
}
