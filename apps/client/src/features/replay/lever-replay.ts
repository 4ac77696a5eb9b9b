import { estimateTokens, ProjectedPrompt, promptTokens } from '@claude-turbo/billing';
import { SHORT_LIFETIME_MS, SUMMARY_TOKENS } from '@claude-turbo/billing';
import type { CacheState, MeteredRequest, MeterEvent } from '@claude-turbo/billing';
import { decisionOf, LEVERS, type LeverDecision } from '@claude-turbo/heuristics';
import type { RuleId } from '@claude-turbo/model-params';
import { compactionPoint, TOKENS_AFTER_COMPACTION } from '../../agents/claude-code/compaction.ts';
import { USUAL_RARE_TOOLS } from '../../agents/claude-code/lever-tools.ts';
import { sumOf } from '../../platform/sum-of.ts';
import { HeldResults, type Cuts } from './held-results.ts';
import { LeverRun, type LeverScenario } from './lever-run.ts';
import { replayPause, type PauseOutcome } from './pause-replay.ts';
import type { History, Step } from './timeline.ts';

/** An older Claude Code may have sent a smaller prefix than today's deferrable tools. */
const MAX_SHARE_DEFERRED = 0.3;

/**
 * Plays one agent's recording with the levers on, in a context that the rules have cut already. It
 * applies each lever's action to the projected prompt, and meters the requests that would have
 * followed just as the daemon meters real ones.
 */
export function replayLevers(history: History, cuts: Cuts | undefined, scenario: LeverScenario) {
  const { steps, isMain } = history;
  const [first] = steps;
  if (!first || !LEVERS.some(({ id }) => scenario.heuristics[id].enabled)) return;

  const run = new LeverRun(scenario, first);
  const replay = new LeverReplay(run, history, cuts);
  // Transcripts do not show the credential. Claude Code keeps a subscriber's cache for an hour.
  const paysByToken = steps.every(({ lifetime }) => lifetime === SHORT_LIFETIME_MS);
  let pause: PauseOutcome = { cache: 'warm', keptWarm: false };
  steps.forEach((step, at) => {
    run.step = step;
    replay.request(step, pause);
    pause = replayPause(run, steps[at + 1], { isMainAgent: isMain, paysByToken });
  });
}

class LeverReplay {
  readonly #prompt: ProjectedPrompt;
  readonly #results: HeldResults;
  readonly #budget: number | undefined;
  readonly #deferral: LeverDecision<'defer-tools'> | undefined;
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
    this.#prompt = new ProjectedPrompt(history.prefixTokens);
    this.#results = new HeldResults(cuts);
    this.#budget = decisionOf(
      run.ask({ kind: 'setup', hasOwnBudget: false }),
      'set-budget',
    )?.tokens;
    this.#deferral = history.isMain ? this.#deferTools() : undefined;
  }

  request(step: Step, pause: PauseOutcome): void {
    const shrank = promptTokens(step.usage) < this.#prompt.recordedTokens;
    this.#prompt.advance(step, pause.keptWarm);
    if (shrank || step.lost.length > 0) this.#loseHistory(step);
    this.#takeResults(step);
    const newTokens = this.#compactIfDue(step);
    const blame = this.#clearIfDue(pause.cache);
    this.#send(step, { newTokens, blame });
    for (const work of this.#extraWork.splice(0)) this.run.meter(work);
  }

  #deferTools() {
    const { run } = this;
    const history = run.scenario.totals.toolUse;
    const opening = run.ask({ kind: 'opening', tools: USUAL_RARE_TOOLS, history });
    const deferral = decisionOf(opening, 'defer-tools');
    if (!deferral) return undefined;

    const tools = USUAL_RARE_TOOLS.filter(({ name }) => deferral.tools.includes(name));
    const bytes = sumOf(tools, (tool) => tool.bytes) - Buffer.byteLength(deferral.note);
    const most = Math.floor(promptTokens(run.step.usage) * MAX_SHARE_DEFERRED);
    this.#prompt.deferredTokens = Math.min(estimateTokens(bytes, run.step.model), most);
    run.count(deferral.rule, 'tokens', this.#prompt.deferredTokens);
    run.ask({ kind: 'tools-deferred', threshold: deferral.threshold });
    return deferral;
  }

  /** The recorded context was compacted or rewound, or shrank by itself. */
  #loseHistory({ lost }: Step): void {
    const [prompt, results] = [this.#prompt, this.#results];
    for (const turns of lost) results.lose(turns);
    prompt.cutTokens = results.cutTokens;
    if (lost.some(({ from }) => from === 0)) this.run.ask({ kind: 'compaction-ended' });

    const rule = this.#compactedBy ?? this.#clearedBy;
    const withRulesAlone =
      prompt.recordedTokens - prompt.deferredTokens - results.cutTokensWithoutLevers;
    const tokens =
      Math.max(prompt.prefixTokens, withRulesAlone) - prompt.clearedTokens - prompt.tokens;
    this.run.meter({ kind: 'history-lost', stillKeptOut: rule && { rule, tokens } });
  }

  #takeResults({ results }: Step): void {
    const { run } = this;
    for (const result of results) {
      const addedTokens = this.#results.add(result);
      const rule = this.#compactedBy ?? this.#clearedBy;
      if (addedTokens && rule) run.meter({ kind: 'extra-work', rule, roundTrips: 0, addedTokens });
      // The recording paid for this read too, so the extra work that a lever reports is not charged.
      if (result.file) run.ask({ kind: 'file-read', path: result.file, tokens: result.tokens });
      const tool = USUAL_RARE_TOOLS.find(({ name }) => name === result.tool);
      if (tool) this.#useTool(tool);
    }
    this.#prompt.cutTokens = this.#results.cutTokens;
  }

  #useTool(tool: (typeof USUAL_RARE_TOOLS)[number]): void {
    const { tools: deferred = [], threshold = 0 } = this.#deferral ?? {};
    const used = this.run.ask({ kind: 'tools-used', tools: [tool], deferred, threshold });
    const work = decisionOf(used, 'extra-work');
    if (!work) return;
    this.#prompt.deferredTokens = Math.max(
      0,
      this.#prompt.deferredTokens - (work.rewrittenTokens ?? 0),
    );
    this.#extraWork.push(work);
  }

  /** Returns how much the context had grown since the last request, if it was then compacted. */
  #compactIfDue(step: Step): number | undefined {
    const { run } = this;
    const [prompt, budget] = [this.#prompt, this.#budget];
    const before = prompt.tokens;
    if (budget === undefined || before < compactionPoint(budget)) return undefined;
    if (before <= prompt.prefixTokens + TOKENS_AFTER_COMPACTION) return undefined;

    // The baseline is the recorded bill, whatever window the recorded Claude Code had.
    const started = run.ask({
      kind: 'compaction-started',
      automatic: true,
      budget,
      ownWindow: Infinity,
    });
    const claim = decisionOf(started, 'claim-compaction');
    if (!claim) return undefined;
    const { rule } = claim;
    const { last } = run.meterState;
    run.meter({ kind: 'compaction-started', rule });
    this.#send(step, {}, SUMMARY_TOKENS);
    prompt.compact(TOKENS_AFTER_COMPACTION);
    this.#results.compact(step.turn);
    run.meter({ kind: 'compaction-ended' });
    run.ask({ kind: 'compaction-ended' });

    run.count(rule, 'tokens', before - prompt.tokens);
    this.#extraWork.push({ kind: 'extra-work', rule, roundTrips: claim.expected.roundTrips });
    this.#compactedBy = rule;
    return last ? before - promptTokens(last.usage) : 0;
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
    step: Step,
    { newTokens, blame }: Pick<MeteredRequest, 'newTokens' | 'blame'>,
    output?: number,
  ): void {
    const prompt = this.#prompt;
    const { usage, withoutUs } = prompt.send(output);
    const { sentAt, endedAt, model } = step;
    const deferred = this.#deferral && { rule: this.#deferral.rule, tokens: prompt.deferredTokens };
    const cleared = this.#clearedBy && { rule: this.#clearedBy, tokens: prompt.clearedTokens };
    this.run.meter({
      kind: 'request',
      sentAt,
      endedAt,
      model,
      usage,
      withoutUs,
      deferred,
      cleared,
      newTokens,
      blame,
    });
  }
}
