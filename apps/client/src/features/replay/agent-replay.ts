import type { Price } from '@claude-turbo/billing';
import type { AgentEvent, RequestEvent } from '../../agents/claude-code/transcripts/events.ts';
import { textsIn } from '../../platform/json-values.ts';
import { MAIN_AGENT } from '../../agents/claude-code/transcripts/threads.ts';
import type { ReplayTotals, ReplayOptions } from './replay-totals.ts';
import { BaselinePrompt, cacheIn, dollarsInBaseline, dollarsOfIdleMiss } from './baseline.ts';
import { identifiersInCall, identifiersInText, type Identifiers } from './identifiers.ts';
import { replayLevers } from './lever-replay.ts';
import { RecordedWorld, withDistinctBlanks } from './recorded-world.ts';
import { RuleReplay, type EngineRun } from './rule-replay.ts';
import type { Scenario } from './scenarios.ts';
import { Timeline } from './timeline.ts';

type ResultEvent = Extract<AgentEvent, { kind: 'result' }>;

/** What the agents of one file share. */
export interface FileReplay {
  totals: ReplayTotals;
  options: ReplayOptions;
  /** The baseline's price for a request that was made with this model. */
  priceOf: (model: string) => Price | undefined;
  scenarios: readonly Scenario[];
  runs: readonly EngineRun[];
}

/**
 * Replays one agent. The rules run as its events come. The levers wait for its end, since only then
 * is it known which of the rules' cuts stood.
 */
export class AgentReplay {
  readonly #world = new RecordedWorld();
  readonly #timeline: Timeline;
  readonly #baseline: BaselinePrompt;
  readonly #rules: RuleReplay[];
  /** False during a request that is a copy, or from before the time asked about. */
  #isCounted = true;

  constructor(
    private readonly agentId: string,
    private readonly file: FileReplay,
  ) {
    const { baseline, isExcluded } = file.options;
    const cache = cacheIn(baseline, agentId === MAIN_AGENT);
    this.#timeline = new Timeline(agentId === MAIN_AGENT, cache);
    this.#baseline = new BaselinePrompt(cache);
    this.#rules = file.runs.map(
      (run) => new RuleReplay(agentId, run, this.#world, file, isExcluded),
    );
  }

  take(event: Exclude<AgentEvent, ResultEvent>): void {
    switch (event.kind) {
      case 'request':
        return this.#request(event);
      case 'usage':
        this.file.totals.requests.add(event.request);
        return this.#timeline.raiseUsage(event.request);
      case 'input':
        if (event.fromUser && this.agentId === MAIN_AGENT && this.#isCounted) {
          this.file.options.onPrompt?.(event.text);
        }
        return this.#rules.forEach((rules) => rules.receive(event.text, event.fromUser === true));
      case 'skills':
        return this.#timeline.addSkillListing(event.listing);
      case 'reply':
        return this.#write(event.text, identifiersInText);
      case 'call':
        this.#timeline.addCall();
        this.file.options.onFolder?.(event.call.cwd);
        if (this.#isCounted) this.file.totals.toolCalls += 1;
        return this.#write(textsIn(event.call.input).join('\n'), (text) =>
          identifiersInCall(event.call, text),
        );
      case 'lost':
        this.#world.forget();
        this.#timeline.lose(event.turns);
        return this.#rules.forEach((rules) => rules.lose(event.turns));
    }
  }

  async takeResult({ call: recorded, result, time }: ResultEvent): Promise<void> {
    const call = withDistinctBlanks(recorded);
    this.#world.peek(call, result);
    this.#timeline.addResult(call, result, time);
    for (const rules of this.#rules) await rules.result(call, result, time);
  }

  end(): void {
    const { totals, scenarios, options, priceOf } = this.file;
    const history = this.#timeline.close();
    if (!history.steps.some((step) => step.baselinePrice)) return;

    totals.spending.add(history);
    for (const { baseline, price, baselinePrice, usage, sentAt } of history.steps) {
      if (!price || !baselinePrice) continue;
      let dollars = dollarsInBaseline(baseline, baselinePrice);
      // An advisor keeps its own model.
      for (const advisor of usage.advisors ?? []) {
        dollars += options.prices.billOf(advisor.model, advisor.usage).usd;
      }
      totals.baselineDollars += dollars;
      totals.baselineByTime.add(sentAt, dollars);
      totals.baselineIdleDollars += dollarsOfIdleMiss(baseline, baselinePrice);
    }
    for (const { heuristics, rules, levers, way, keepWarmDailyUsd = 0 } of scenarios) {
      replayLevers(history, this.#rules.find(({ run }) => run.fires === rules)?.cuts, {
        heuristics,
        totals: levers,
        baseline: options.baseline,
        priceOf,
        keepWarmDailyUsd,
        hasBaseUrl: way === 'proxy',
      });
    }
  }

  #request(event: RequestEvent): void {
    const { request } = event;
    const { prices, since = 0 } = this.file.options;
    const isNew = this.file.totals.requests.add(request, event.project, event.time);
    this.#isCounted = isNew && event.time >= since;
    const price = isNew ? prices.priceOf(request.model) : undefined;
    const baselinePrice = price && this.file.priceOf(request.model);
    this.#timeline.addRequest(event, { price: this.#isCounted ? price : undefined, baselinePrice });

    const { model, usage: recorded } = request;
    const sent = { sentAt: event.time, endedAt: event.time, model, usage: recorded };
    const { usage, summary } = this.#baseline.next(sent);
    if (summary) this.#world.forget();
    for (const rules of this.#rules) {
      if (summary) rules.lose({ from: 0, to: Infinity });
      rules.request(event, usage, !isNew, event.time < since);
    }
  }

  #write(text: string, readIdentifiers: (text: string) => Identifiers): void {
    let identifiers: Identifiers | undefined;
    for (const rules of this.#rules)
      rules.write(text, () => (identifiers ??= readIdentifiers(text)));
  }
}
