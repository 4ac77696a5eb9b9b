import { addTo, billedTokens, noUsage, total, type PriceTable } from '@claude-turbo/billing';
import { DollarsByTime } from '../replay/dollars-by-time.ts';
import type { ReplayTotals } from '../replay/replay-totals.ts';
import { rounded } from '../../platform/terminal/formats.ts';

export interface Part {
  name: string;
  cost_usd: number;
}

/** Where the money went. Each list is in falling order of cost. */
export interface Breakdown {
  by_price_class: Part[];
  /** An estimate of what carrying each tool's results cost. It is only part of the bill. */
  by_tool: Part[];
  by_project: Part[];
  by_model: Part[];
  /** What these requests cost more than they would have with a warm cache. */
  idle_cache_misses: { requests: number; cost_usd: number };
  fixed_prefix: { cost_usd: number };
}

export interface UnpricedModel {
  model: string;
  requests: number;
  tokens: number;
}

export function recordedBill(totals: ReplayTotals, prices: PriceTable, since = 0) {
  const usage = noUsage();
  const cost = noUsage();
  const byProject = new Map<string, number>();
  const byModel = new Map<string, number>();
  const unpriced = new Map<string, UnpricedModel>();
  const byTime = new DollarsByTime();
  let requests = 0;
  for (const request of totals.requests.all()) {
    if (request.time < since) continue;
    requests += 1;
    byTime.add(request.time, 0);
    addTo(usage, billedTokens(request.usage));
    const { project } = request;
    for (const { model, ...part } of prices.billOf(request.model, request.usage).parts) {
      if (part.cost) {
        addTo(cost, part.cost);
        byTime.add(request.time, total(part.cost));
        byProject.set(project, (byProject.get(project) ?? 0) + total(part.cost));
        byModel.set(model, (byModel.get(model) ?? 0) + total(part.cost));
      } else {
        const entry = unpriced.get(model) ?? { model, requests: 0, tokens: 0 };
        entry.requests += 1;
        entry.tokens += total(billedTokens(part.usage));
        unpriced.set(model, entry);
      }
    }
  }

  const { byTool, idle, prefixDollars } = totals.spending;
  const breakdown: Breakdown = {
    by_price_class: parts([
      ['cache_read', cost.cacheRead],
      ['cache_write', cost.cacheWrite5m + cost.cacheWrite1h],
      ['output', cost.output],
      ['input', cost.input],
    ]),
    by_tool: parts(byTool),
    by_project: parts(byProject),
    by_model: parts(byModel),
    idle_cache_misses: { requests: idle.requests, cost_usd: rounded(idle.dollars) },
    fixed_prefix: { cost_usd: rounded(prefixDollars) },
  };
  return {
    requests,
    usage,
    dollars: total(cost),
    breakdown,
    byDay: byTime.sumInto(),
    unpriced: [...unpriced.values()],
  };
}

function parts(dollarsByName: Iterable<[string, number]>): Part[] {
  return Array.from(dollarsByName, ([name, dollars]) => ({
    name,
    cost_usd: rounded(dollars),
  })).sort((a, b) => b.cost_usd - a.cost_usd);
}
