import type { AgentEvent, RequestEvent } from '../../agents/claude-code/transcripts/events.ts';
import { textsIn } from '../../platform/json-values.ts';
import { MAIN_AGENT } from '../../agents/claude-code/transcripts/threads.ts';
import type { ReplayTotals, ReplayOptions } from './replay-totals.ts';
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
  readonly #rules: RuleReplay[];
  #inCopiedRequest = false;

  constructor(
    private readonly agentId: string,
    private readonly file: FileReplay,
  ) {
    this.#timeline = new Timeline(agentId === MAIN_AGENT);
    this.#rules = file.runs.map((run) => new RuleReplay(agentId, run, this.#world, file.options));
  }

  take(event: Exclude<AgentEvent, ResultEvent>): void {
    switch (event.kind) {
      case 'request':
        return this.#request(event);
      case 'usage':
        this.file.totals.requests.add(event.request);
        return this.#timeline.raiseUsage(event.request);
      case 'input':
        if (event.fromUser && this.agentId === MAIN_AGENT && !this.#inCopiedRequest) {
          this.file.options.onPrompt?.(event.text);
        }
        return this.#rules.forEach((rules) => rules.receive(event.text, event.fromUser === true));
      case 'reply':
        return this.#write(event.text, identifiersInText);
      case 'call':
        this.file.options.onFolder?.(event.call.cwd);
        if (!this.#inCopiedRequest) this.file.totals.toolCalls += 1;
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
    this.#timeline.addResult(call, result);
    for (const rules of this.#rules) await rules.result(call, result, time);
  }

  end(): void {
    const { totals, scenarios, options } = this.file;
    const history = this.#timeline.close();
    if (!history.steps.some((step) => step.price)) return;

    totals.spending.add(history);
    for (const { heuristics, rules, levers } of scenarios) {
      const cuts = this.#rules.find(({ run }) => run.fires === rules)?.cuts;
      const { prices, keepWarmDailyUsd } = options;
      replayLevers(history, cuts, { heuristics, totals: levers, prices, keepWarmDailyUsd });
    }
  }

  #request(event: RequestEvent): void {
    const { request } = event;
    this.#inCopiedRequest = !this.file.totals.requests.add(request, event.project);
    const { prices } = this.file.options;
    const price = this.#inCopiedRequest ? undefined : prices.priceOf(request.model);
    this.#timeline.addRequest(event, price);
    for (const rules of this.#rules) rules.request(event, this.#inCopiedRequest);
  }

  #write(text: string, readIdentifiers: (text: string) => Identifiers): void {
    let identifiers: Identifiers | undefined;
    for (const rules of this.#rules)
      rules.write(text, () => (identifiers ??= readIdentifiers(text)));
  }
}
