import { apiUsage } from '@claude-turbo/billing';
import { PROFILES, type Profile } from '@claude-turbo/model-params';
import type { Login } from '../../agents/claude-code/login.ts';
import type { ReplayTotals } from '../replay/replay-totals.ts';
import { replay } from '../replay/replay.ts';
import type { FoundTranscripts } from '../../agents/claude-code/transcripts/find.ts';
import { bestChanges, type Change, type Outcome } from './advice.ts';
import { daysOf, type Day } from './days.ts';
import { rounded } from '../../platform/terminal/formats.ts';
import { recordedBill, type Breakdown, type UnpricedModel } from './recorded-bill.ts';
import { ruleFigures, savingsOf, type RuleFigures, type Savings } from './savings.ts';
import { withKeepWarm, type AnalysisOptions, type Setup } from './setup.ts';

export const REPLAY_CAVEAT =
  'Replay cannot show how the model would have reacted: FP rates are lower bounds.';

/** What `analyze --json` prints. Its keys are public. */
export interface Analysis {
  since: string | null;
  requests: number;
  tool_calls: number;
  usage: ReturnType<typeof apiUsage>;
  /** The recorded bill. */
  cost_usd: number;
  /** The same work in today's Claude Code, with this login and model. Every saving is against it. */
  baseline_usd: number;
  login: Login;
  /** Null if each request has kept its own model's price. */
  model: string | null;
  /** The profile that `saved_usd` and `rules` are for. */
  profile: Profile;
  saved_usd: number;
  /** What that profile would save with consent to keep the cache warm, where it could act on it. */
  with_keep_warm: Savings | null;
  rules: RuleFigures[];
  breakdown: Breakdown;
  days: Day[];
  /** `cost_usd` here is what is left of `baseline_usd`. */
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

export async function analyze(found: FoundTranscripts, options: AnalysisOptions) {
  return analysisOf(await replay(found.files, options), found, options);
}

function figuresOf(totals: ReplayTotals, { scenarios, since }: AnalysisOptions, scenario: string) {
  const heuristics = scenarios[scenario]?.heuristics;
  if (!heuristics) return undefined;
  const { rules: fired, levers } = totals.scenario(scenario);
  const rules = ruleFigures(fired.fires, heuristics, levers, since);
  return { rules, savings: savingsOf(rules, levers.otherDollars) };
}

export const savedIn = (totals: ReplayTotals, options: AnalysisOptions, scenario: string) =>
  figuresOf(totals, options, scenario)?.savings.saved_usd ?? 0;

export function analysisOf(
  totals: ReplayTotals,
  found: FoundTranscripts,
  options: AnalysisOptions,
): Analysis {
  const { profile, setup, baseline, since } = options;
  const bill = recordedBill(totals, options.prices, since);
  const { read, baselineDollars } = totals;
  const figures = new Map(
    Object.keys(options.scenarios).map((name) => [name, figuresOf(totals, options, name)]),
  );
  const savingsIn = (scenario: string) => figures.get(scenario)?.savings ?? savingsOf([]);

  function outcomeOf(scenario: string): Outcome | undefined {
    const fired = figures.get(scenario)?.rules.filter(({ fires }) => fires > 0);
    return fired && { saved: savingsIn(scenario).saved_usd, fired: fired.map(({ id }) => id) };
  }
  const warm = withKeepWarm(profile);

  return {
    since: since ? new Date(since).toISOString() : null,
    requests: bill.requests,
    tool_calls: totals.toolCalls,
    usage: apiUsage(bill.usage),
    cost_usd: rounded(bill.dollars),
    baseline_usd: rounded(baselineDollars),
    login: baseline.login,
    model: baseline.model ?? null,
    profile,
    saved_usd: savingsIn(profile).saved_usd,
    with_keep_warm: options.scenarios[warm]?.heuristics.C4_keep_warm.enabled
      ? savingsIn(warm)
      : null,
    rules: figures.get(profile)?.rules ?? [],
    breakdown: bill.breakdown,
    days: daysOf(totals, bill.byDay, profile, since),
    profiles: PROFILES.map((name) => ({
      name,
      cost_usd: rounded(baselineDollars - savingsIn(name).saved_usd),
      ...savingsIn(name),
    })),
    changes: bestChanges(setup, outcomeOf, totals.baselineIdleDollars),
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
