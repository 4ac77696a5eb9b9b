import { statSync } from 'node:fs';
import { findOwnTranscripts } from '../../agents/claude-code/transcripts/find.ts';
import type { Env } from '../../agents/claude-code/settings/proxy-plan.ts';
import type { Paths } from '../../platform/paths.ts';
import type { Config } from '../../state/config/config.ts';
import { HabitStore } from '../../state/levers/habit-store.ts';
import { LeverStore } from '../../state/levers/lever-store.ts';
import { analysisOf, savedIn } from '../analyze/analysis.ts';
import { hasDollars } from '../analyze/report-content.ts';
import { analysisOptions, withKeepWarm } from '../analyze/setup.ts';
import { verdictOf } from '../analyze/verdict.ts';
import { replay } from '../replay/replay.ts';
import type { KeepWarmOffer } from './keep-warm-consent.ts';

/** About as much as is replayed in that time, so that the newest are not the ones that it cuts off. */
const LIMITS = { ms: 4000, bytes: 60e6 };
const HIGHER_CAP_USD = 5;
const HIGHER_CAP = 'with a higher cap';

export interface LookBack {
  verdict?: string;
  /** Missing where no refresh could be sent. */
  offer?: KeepWarmOffer;
}

/**
 * Replays the user's newest transcripts, so that the levers know their habits from the first day. On
 * any failure it has nothing to say, since that must not spoil an install that has worked.
 */
export async function lookBack(
  paths: Paths,
  config: Config,
  shell: Env,
  limits = LIMITS,
): Promise<LookBack> {
  const deadline = Date.now() + limits.ms;
  try {
    const found = findOwnTranscripts(paths);
    const files = newest(found.files, limits.bytes);
    const options = analysisOptions(paths, config, shell);
    const name = withKeepWarm(config.profile);
    const warm = options.scenarios[name];
    const cap = config.keep_warm_daily_usd;
    const higher = warm && cap < HIGHER_CAP_USD && { ...warm, keepWarmDailyUsd: HIGHER_CAP_USD };
    options.scenarios = { ...options.scenarios, ...(higher && { [HIGHER_CAP]: higher }) };
    let isComplete = true;
    const goOn = () => (isComplete &&= Date.now() < deadline);
    const totals = await replay(files, { ...options, goOn });

    const { levers } = totals.scenario(config.profile === 'off' ? 'standard' : config.profile);
    new HabitStore(paths).addEarlierAgents(levers.past);
    new LeverStore(paths).startToolUse(levers.toolUse);

    const analysis = analysisOf(totals, found, options);
    const gainOf = (scenario: string) => savedIn(totals, options, scenario) - analysis.saved_usd;
    const offers = [{ dailyUsd: cap, gain: gainOf(name) }];
    if (higher) offers.push({ dailyUsd: HIGHER_CAP_USD, gain: gainOf(HIGHER_CAP) });
    const isWhole = isComplete && files.length === found.files.length;
    return {
      verdict: hasDollars(analysis) ? verdictOf(analysis, isWhole) : undefined,
      offer: warm?.heuristics.C4_keep_warm.enabled
        ? { bill: analysis.baseline_usd, caps: offers }
        : undefined,
    };
  } catch {
    return {};
  }
}

function newest(files: readonly string[], bytes: number): string[] {
  let left = bytes;
  return files
    .map((path) => ({ path, stats: statSync(path, { throwIfNoEntry: false }) }))
    .sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0))
    .filter(({ stats }, at) => (left -= stats?.size ?? 0) >= 0 || at === 0)
    .map(({ path }) => path);
}
