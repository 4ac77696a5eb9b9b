import { apiUsage } from '@claude-turbo/billing';
import { PROFILES, type Profile } from '@claude-turbo/model-params';
import { replay } from '../replay/replay.ts';
import type { FoundTranscripts } from '../../agents/claude-code/transcripts/find.ts';
import { bestChanges, type Change } from './advice.ts';
import { rounded } from '../../platform/terminal/formats.ts';
import { recordedBill, type Breakdown, type UnpricedModel } from './recorded-bill.ts';
import { ruleFigures, savingsOf, type RuleFigures, type Savings } from './savings.ts';
import type { AnalysisOptions, Setup } from './setup.ts';

export const REPLAY_CAVEAT =
  'Replay cannot show how the model would have reacted: FP rates are lower bounds.';

/** What `analyze --json` prints. Its keys are public. */
export interface Analysis {
  requests: number;
  tool_calls: number;
  usage: ReturnType<typeof apiUsage>;
  cost_usd: number;
  /** The profile that `saved_usd` and `rules` are for. */
  profile: Profile;
  saved_usd: number;
  rules: RuleFigures[];
  breakdown: Breakdown;
  /** `cost_usd` here is the cost model's. For `off` it shows how near that comes to the real bill. */
  profiles: (Savings & { name: Profile; cost_usd: number })[];
  changes: Change[];
  setup: { profile: Profile; install: Setup['install']; own_context_budget: boolean };
  /** Their requests and tokens are in the totals. Their dollars are not. */
  unpriced_models: UnpricedModel[];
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

export async function analyze(
  found: FoundTranscripts,
  options: AnalysisOptions,
): Promise<Analysis> {
  const { profile, setup } = options;
  const totals = await replay(found.files, options);
  const bill = recordedBill(totals, options.prices);
  const { read } = totals;

  function rulesOf(scenario: string): RuleFigures[] {
    const heuristics = options.scenarios[scenario];
    const { rules, levers } = totals.scenario(scenario);
    return heuristics ? ruleFigures(rules.fires, heuristics, levers) : [];
  }
  const savedBy = (scenario: string) => savingsOf(rulesOf(scenario)).saved_usd;

  return {
    requests: bill.requests,
    tool_calls: totals.toolCalls,
    usage: apiUsage(bill.usage),
    cost_usd: rounded(bill.dollars),
    profile,
    saved_usd: savedBy(profile),
    rules: rulesOf(profile),
    breakdown: bill.breakdown,
    profiles: PROFILES.map((name) => ({
      name,
      cost_usd: rounded(totals.spending.projectedDollars - savedBy(name)),
      ...savingsOf(rulesOf(name)),
    })),
    changes: bestChanges(setup, savedBy, bill.breakdown.idle_cache_misses.cost_usd),
    setup: { profile: setup.profile, install: setup.install, own_context_budget: setup.ownBudget },
    unpriced_models: bill.unpriced,
    files: {
      transcripts: read.transcripts,
      cut_off: read.cutOff,
      empty: read.empty,
      foreign: read.foreign + found.foreign,
      unreadable: read.unreadable + found.unreadable,
    },
    skipped_lines: { not_json: read.badLines, too_long: read.longLines },
    rule_failures: totals.scenario(profile).rules.failures,
    caveat: REPLAY_CAVEAT,
  };
}
