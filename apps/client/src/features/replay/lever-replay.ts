import { lookUp, ProjectedPrompt, promptTokens } from '@claude-turbo/billing';
import { SUMMARY_TOKENS } from '@claude-turbo/billing';
import type { CacheState, MeteredRequest, MeterEvent } from '@claude-turbo/billing';
import { decisionOf, LEVERS, newPastAgent, noteRequest } from '@claude-turbo/heuristics';
import { withAgents, type LeverDecision, type PastAgent } from '@claude-turbo/heuristics';
import type { RuleId } from '@claude-turbo/model-params';
import { compactionPoint, LARGEST_OWN_WINDOW } from '../../agents/claude-code/compaction.ts';
import { TOKENS_AFTER_COMPACTION } from '../../agents/claude-code/compaction.ts';
import { sumOf } from '../../platform/sum-of.ts';
import { CACHE_MISSES } from '../../state/ledger/entries.ts';
import { dollarsOfCompaction } from './baseline.ts';
import { HeldResults, type Cuts } from './held-results.ts';
import { LeverRun, type LeverScenario } from './lever-run.ts';
import { replayPause } from './pause-replay.ts';
import { PrefixReplay } from './prefix-replay.ts';
import type { History, Step } from './timeline.ts';

/**
 * Plays one agent's recording with the levers on, in a context that the rules have cut already. It
 * applies each lever's action to the projected prompt, and meters the requests that would have
 * followed just as the daemon meters real ones.
 */
export function replayLevers(history: History, cuts: Cuts | undefined, scenario: LeverScenario) {
  const { steps, isMain } = history;
  const [first] = steps;
  const acts = scenario.hasBaseUrl || LEVERS.some(({ id }) => scenario.heuristics[id].enabled);
  if (!first || !acts) return;

  const run = new LeverRun(scenario, isMain, first);
  const replay = new LeverReplay(run, history, cuts);
  let cache: CacheState = 'warm';
  steps.forEach((step, at) => {
    run.step = step;
    replay.request(step, steps[at - 1], cache);
    cache = replayPause(run, steps[at + 1], replay.sharesPrefix);
  });
  scenario.totals.past = withAgents(scenario.totals.past, [replay.shape]);
}

class LeverReplay {
  /** What later conversations learn from this one. */
  readonly shape: PastAgent;
  readonly #prompt: ProjectedPrompt;
  readonly #results: HeldResults;
  readonly #prefix: PrefixReplay;
  readonly #lifetime: number;
  readonly #budget: LeverDecision<'set-budget'> | undefined;
  /** The levers that last compacted and cleared the context. */
  #compactedBy: RuleId | undefined;
  #clearedBy: RuleId | undefined;
  /** It is charged after the request at hand, and so at that request's size. */
  readonly #extraWork: MeterEvent[] = [];

  constructor(
    private readonly run: LeverRun,
    history: History,
    cuts: Cuts | undefined,
  ) {
    this.shape = newPastAgent(run.id, run.isMain);
    this.#results = new HeldResults(cuts);
    const cacheLifetime = (this.#lifetime = this.#chooseLifetime(history));
    const setup = run.ask({ kind: 'setup', hasOwnBudget: false, cacheLifetime });
    const budget = decisionOf(setup, 'set-budget');
    this.#budget = budget && budget.tokens < LARGEST_OWN_WINDOW ? budget : undefined;
    this.#prefix = new PrefixReplay(run, cacheLifetime);
    const writes = { lifetime: cacheLifetime, areLong: cacheLifetime > run.lifetimes.short };
    this.#prompt = new ProjectedPrompt(history.prefixTokens, writes);
    this.#prompt.losesSharedPrefix = this.#prefixLostBy !== undefined;
  }

  request(step: Step, previous: Step | undefined, cache: CacheState): void {
    const [prompt, { recorded, lookup, summary }] = [this.#prompt, step.baseline];
    const shrank = promptTokens(step.usage) < prompt.recordedTokens;
    const expiry = (this.run.meterState.last?.sentAt ?? 0) + this.#lifetime;
    prompt.deferredTokens = this.#prefix.deferred?.tokens ?? 0;
    prompt.advance(recorded, lookup, lookUp(previous?.baseline.recorded, recorded, expiry));
    if (shrank || step.lost.length > 0) this.#loseHistory(step);
    this.#takeResults(step);
    if (summary && !this.#budget) this.#compactAsBaseline(step);
    const newTokens = this.#compactIfDue(step);
    const blame = this.#clearIfDue(cache);

    const usage = this.#send(step, { newTokens, blame });
    for (const work of this.#extraWork.splice(0)) this.run.meter(work);
    if (summary && this.#budget) this.#outlastBaseline(step, this.#budget.rule);
    if (!step.baselinePrice) return;
    const workMs = Math.max(0, (previous?.workEndedAt ?? 0) - (previous?.sentAt ?? 0));
    noteRequest(this.shape, { sentAt: step.sentAt, usage, workMs }, this.run.lifetimes);
  }

  get sharesPrefix(): boolean {
    return this.run.sharesPrefix && this.#prefixLostBy === undefined;
  }

  get #prefixLostBy(): string | undefined {
    return this.run.scenario.hasBaseUrl ? CACHE_MISSES : this.#prefix.deferred?.rule;
  }

  #chooseLifetime({ cache: { lifetime } }: History): number {
    const { run } = this;
    const { baseline, keepWarmDailyUsd } = run.scenario;
    if (!run.isMain) return lifetime;
    const asked = run.ask({
      kind: 'conversation-started',
      now: run.step.sentAt,
      paysByToken: baseline.login === 'key',
      hasOwnLifetime: baseline.ownTtl !== undefined,
      sharesPrefix: run.sharesPrefix,
      refreshDailyUsd: keepWarmDailyUsd,
    });
    const rule = decisionOf(asked, 'lengthen-cache')?.rule;
    run.meter({ kind: 'lifetime-chosen', rule });
    return rule ? run.lifetimes.long : lifetime;
  }

  /** The recorded context was compacted or rewound, or shrank by itself. */
  #loseHistory(step: Step): void {
    const { lost, baseline } = step;
    for (const turns of lost) this.#results.lose(turns);
    if (lost.some(({ from }) => from === 0)) this.run.ask({ kind: 'compaction-ended' });
    this.#startSavingsAfresh(promptTokens(baseline.summary ?? baseline.usage));
  }

  /** Whatever our context is now smaller than the baseline's, beyond the other cuts, is our compactions' doing. */
  #startSavingsAfresh(baselineTokens: number): void {
    const [prompt, results] = [this.#prompt, this.#results];
    this.#prefix.loseListings();
    prompt.cutTokens = results.cutTokens;
    const rule = this.#compactedBy ?? this.#clearedBy;
    const withRulesAlone = baselineTokens - prompt.deferredTokens - results.cutTokensWithoutLevers;
    const tokens =
      Math.max(prompt.prefixTokens, withRulesAlone) - prompt.clearedTokens - prompt.tokens;
    this.run.meter({ kind: 'history-lost', stillKeptOut: rule && { rule, tokens } });
  }

  #takeResults({ results, skillListings }: Step): void {
    const { run } = this;
    for (const listing of skillListings) this.#prefix.listSkills(listing);
    for (const result of results) {
      const addedTokens = this.#results.add(result);
      const rule = this.#compactedBy ?? this.#clearedBy;
      if (addedTokens && rule) run.meter({ kind: 'extra-work', rule, roundTrips: 0, addedTokens });
      // The recording paid for this read too, so the extra work that a lever reports is not charged.
      if (result.file) run.ask({ kind: 'file-read', path: result.file, tokens: result.tokens });
      const work = this.#prefix.use(result);
      if (work) this.#extraWork.push(work);
    }
    this.#prompt.deferredTokens = this.#prefix.deferred?.tokens ?? 0;
    this.#prompt.cutTokens = this.#results.cutTokens + this.#prefix.cutTokens;
  }

  /** Claude Code's own window is full with us as well. That compaction is nobody's saving. */
  #compactAsBaseline(step: Step): void {
    this.#send(step, {}, SUMMARY_TOKENS);
    this.#compact(step);
    this.#results.loseCutsWithoutLevers();
    this.run.meter({ kind: 'history-lost' });
  }

  /** The baseline has had to compact, and we have not. It has paid for that, and is now the smaller. */
  #outlastBaseline({ baseline, baselinePrice }: Step, rule: RuleId): void {
    if (baselinePrice) this.run.credit(rule, dollarsOfCompaction(baseline, baselinePrice));
    this.#results.loseCutsWithoutLevers();
    this.#startSavingsAfresh(promptTokens(baseline.usage));
  }

  /** Returns how much the context had grown since the last request, if it was then compacted. */
  #compactIfDue(step: Step): number | undefined {
    const { run } = this;
    const [prompt, budget] = [this.#prompt, this.#budget?.tokens];
    const before = prompt.tokens;
    if (budget === undefined || before < compactionPoint(budget)) return undefined;
    if (before <= prompt.prefixTokens + TOKENS_AFTER_COMPACTION) return undefined;

    const ownWindow = LARGEST_OWN_WINDOW;
    const started = run.ask({ kind: 'compaction-started', isFull: true, budget, ownWindow });
    const claim = decisionOf(started, 'claim-compaction');
    if (!claim) return undefined;
    const { rule } = claim;
    const { last } = run.meterState;
    run.meter({ kind: 'compaction-started', rule });
    this.#send(step, {}, SUMMARY_TOKENS);
    this.#compact(step);
    run.meter({ kind: 'compaction-ended' });

    run.count(rule, 'tokens', before - prompt.tokens);
    this.#extraWork.push({ kind: 'extra-work', rule, roundTrips: claim.expected.roundTrips });
    this.#compactedBy = rule;
    return last ? before - promptTokens(last.usage) : 0;
  }

  #compact({ turn }: Step): void {
    this.#prompt.compact(TOKENS_AFTER_COMPACTION);
    this.#results.compact(turn);
    this.#prefix.loseListings();
    this.run.ask({ kind: 'compaction-ended' });
  }

  /** Returns the lever that has cleared results. It pays for the miss if the recorded cache was warm. */
  #clearIfDue(cache: CacheState): RuleId | undefined {
    const { run } = this;
    const [prompt, results] = [this.#prompt, this.#results];
    const [contextTokens, cleared] = [prompt.tokens, results.cleared];
    const asked = run.ask({
      kind: 'request',
      cache,
      contextTokens,
      cleared,
      results: () => results.all,
    });
    const clearing = decisionOf(asked, 'clear-results');
    if (!clearing || clearing.count <= cleared) return undefined;

    const { rule, count, expected } = clearing;
    const newlyCleared = results.clear(count);
    const tokens = sumOf(newlyCleared, (result) => (result.clearable ? result.tokens : 0));
    prompt.clear(tokens * (1 - expected.refetchedShare));
    run.ask({ kind: 'results-cleared', cleared: newlyCleared, kept: results.all.slice(count) });

    run.count(rule, 'tokens', contextTokens - prompt.tokens);
    this.#extraWork.push({ kind: 'extra-work', rule, roundTrips: expected.roundTrips });
    this.#clearedBy = rule;
    return rule;
  }

  #send(
    { sentAt, endedAt, model }: Step,
    { newTokens, blame }: Pick<MeteredRequest, 'newTokens' | 'blame'>,
    output?: number,
  ) {
    const prompt = this.#prompt;
    const { usage, withoutUs } = prompt.send(output);
    this.run.meter({
      kind: 'request',
      sentAt,
      endedAt,
      model,
      usage,
      withoutUs,
      deferred: this.#prefix.deferred,
      cleared: this.#clearedBy && { rule: this.#clearedBy, tokens: prompt.clearedTokens },
      sharedPrefix: { tokens: withoutUs.lostSharedTokens, lostBy: this.#prefixLostBy },
      newTokens,
      blame,
    });
    return usage;
  }
}
