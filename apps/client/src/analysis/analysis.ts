import { addTo, apiUsage, noUsage, requestCost, total } from '@claude-turbo/billing';
import type { PriceTable, Usage } from '@claude-turbo/billing';
import { RULE_IDS, type Heuristics, type RuleId } from '@claude-turbo/model-params';
import type { Books, ReplayOptions } from '../replay/books.ts';
import type { Fire } from '../replay/fire.ts';
import { replay } from '../replay/replay.ts';
import type { FoundTranscripts } from '../transcripts/find.ts';

export const REPLAY_CAVEAT =
  'Replay cannot show how the model would have reacted: FP rates are lower bounds.';

/** Rules that change what is run. No transcript holds the output that they would have led to. */
const MODELLED_RULES: readonly RuleId[] = ['H3_unscoped_test'];

export interface RuleFigures {
  id: RuleId;
  enabled: boolean;
  threshold: number;
  fires: number;
  overrides: number;
  /** Null for a rule that never fired. */
  fp_rate: number | null;
  saved_tokens: number;
  saved_usd: number;
  basis: 'replayed' | 'modelled';
}

/** What `analyze --json` prints. Its keys are public. */
export interface Analysis {
  requests: number;
  tool_calls: number;
  usage: ReturnType<typeof apiUsage>;
  cost_usd: number;
  saved_usd: number;
  rules: RuleFigures[];
  /** Their requests and tokens are in the totals. Their dollars are not. */
  unpriced_models: { model: string; requests: number; tokens: number }[];
  files: {
    transcripts: number;
    cut_off: number;
    empty: number;
    foreign: number;
    unreadable: number;
  };
  skipped_lines: { not_json: number; too_long: number };
  rule_failures: number;
  caveat: string;
}

export async function analyze(found: FoundTranscripts, options: ReplayOptions): Promise<Analysis> {
  const books = await replay(found.files, options);
  const { read, fires } = books;
  const bill = recordedBill(books, options.prices);
  return {
    requests: bill.requests,
    tool_calls: books.toolCalls,
    usage: apiUsage(bill.usage),
    cost_usd: rounded(bill.dollars),
    saved_usd: rounded(sum(fires, (fire) => fire.netDollars)),
    rules: ruleFigures(fires, options.heuristics),
    unpriced_models: bill.unpriced,
    files: {
      transcripts: read.transcripts,
      cut_off: read.cutOff,
      empty: read.empty,
      foreign: read.foreign + found.foreign,
      unreadable: read.unreadable + found.unreadable,
    },
    skipped_lines: { not_json: read.badLines, too_long: read.longLines },
    rule_failures: books.ruleFailures,
    caveat: REPLAY_CAVEAT,
  };
}

export function ruleFigures(allFires: readonly Fire[], heuristics: Heuristics): RuleFigures[] {
  return RULE_IDS.map((id) => {
    const fires = allFires.filter((fire) => fire.ref.rule === id);
    const overrides = fires.filter((fire) => fire.overridden).length;
    return {
      id,
      enabled: heuristics[id].enabled,
      threshold: heuristics[id].threshold,
      fires: fires.length,
      overrides,
      fp_rate: fires.length === 0 ? null : rounded(overrides / fires.length),
      saved_tokens: sum(fires, (fire) => fire.netTokens),
      saved_usd: rounded(sum(fires, (fire) => fire.netDollars)),
      basis: MODELLED_RULES.includes(id) ? 'modelled' : 'replayed',
    };
  });
}

function recordedBill(books: Books, prices: PriceTable) {
  const usage = noUsage();
  const unpriced = new Map<string, Analysis['unpriced_models'][number]>();
  let requests = 0;
  let dollars = 0;
  for (const request of books.requests.all()) {
    requests += 1;
    addTo(usage, request.usage);
    const { model } = request;
    const price = prices.priceOf(model);
    if (price) {
      dollars += total(requestCost(request.usage, price));
      continue;
    }
    const entry = unpriced.get(model) ?? { model, requests: 0, tokens: 0 };
    entry.requests += 1;
    entry.tokens += total(request.usage);
    unpriced.set(model, entry);
  }
  return { requests, usage, dollars, unpriced: [...unpriced.values()] };
}

function sum(fires: readonly Fire[], valueOf: (fire: Fire) => number): number {
  return fires.reduce((soFar, fire) => soFar + valueOf(fire), 0);
}

function rounded(value: number): number {
  return Math.round(value * 1e6) / 1e6;
}
