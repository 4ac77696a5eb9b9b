import { H1, newClient } from './server-api.ts';

const micros = (usd) => Math.round(usd * 1e6);

/**
 * Makes the numbered reports of a new client, from its cumulative counts for one rule at one level.
 * A report with a `bill` is of format 2, and any other is what a released client sends.
 */
export function newSender(rule = H1, threshold = 1) {
  const report = newClient(rule);
  let seq = 0;
  return ({ fires, overrides = 0, bill, gains = 0, costs = 0, ...rest }) => {
    const priced = bill !== undefined;
    const money = priced && { gains_micros: micros(gains), costs_micros: micros(costs) };
    return report(fires, overrides, {
      epoch: 1,
      seq: ++seq,
      total_interceptions: fires,
      heuristic_levels: { [rule]: [{ threshold, fires, overrides, ...money }] },
      ...(priced && { ...money, bill_micros: micros(bill), params_version: 1 }),
      ...rest,
    });
  };
}
