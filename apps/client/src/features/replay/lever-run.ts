import { API_LIFETIMES, Meter, newMeterState, type MeterEvent } from '@claude-turbo/billing';
import type { Lifetimes, Price } from '@claude-turbo/billing';
import { askLevers, noteToolUse } from '@claude-turbo/heuristics';
import type { LeverDecision, LeverEvent, PastAgent } from '@claude-turbo/heuristics';
import { isRuleId, type Heuristics, type RuleId } from '@claude-turbo/model-params';
import type { Baseline } from './baseline.ts';
import type { LeverTotals } from './lever-totals.ts';
import type { Step } from './timeline.ts';

export interface LeverScenario {
  heuristics: Heuristics;
  totals: LeverTotals;
  baseline: Baseline;
  /** The baseline's price for a request that was made with this model. */
  priceOf: (model: string) => Price | undefined;
  keepWarmDailyUsd: number;
  /** The requests go through our proxy, and so do without the shared prefix. */
  hasBaseUrl: boolean;
}

/**
 * The levers and the meter for one replayed agent. It adds what they report to the scenario's totals,
 * except during a step that is not counted.
 */
export class LeverRun {
  readonly meterState = newMeterState();
  readonly id: string;
  readonly lifetimes: Lifetimes;
  /** As far as the levers know when the agent starts. */
  readonly sharesPrefix: boolean;
  readonly #meter: Meter;
  readonly #leverStates = {};
  readonly #past: readonly PastAgent[];

  constructor(
    readonly scenario: LeverScenario,
    readonly isMain: boolean,
    public step: Step,
  ) {
    const { totals, baseline, hasBaseUrl } = scenario;
    this.lifetimes = baseline.lifetimes ?? API_LIFETIMES;
    this.#meter = new Meter(this.meterState, { prices: scenario, lifetimes: this.lifetimes });
    this.id = String(++totals.agents);
    this.#past = totals.past.filter(({ lastAt }) => lastAt < step.sentAt);
    // Whatever a recording has read at a cold start is charged as lost, wherever it came from.
    totals.hasSharedPrefix ||= baseline.isDirect === true || step.usage.cacheRead > 0;
    this.sharesPrefix = totals.hasSharedPrefix && !hasBaseUrl;
  }

  ask(event: LeverEvent): LeverDecision[] {
    const { heuristics, totals, priceOf } = this.scenario;
    const { model, baselinePrice } = this.step;
    const price = baselinePrice ?? priceOf(model);
    const world = { heuristics, model, price, lifetimes: this.lifetimes, past: () => this.#past };
    const decisions = askLevers(event, world, this.#leverStates);
    for (const decision of decisions) {
      if (decision.kind === 'fire') this.count(decision.rule, 'fires');
      if (decision.kind === 'override') this.count(decision.rule, 'overrides');
      // A subagent has no part in the history of its own, and a copy has been noted already.
      if (decision.kind === 'note-tool-use' && baselinePrice && this.isMain)
        noteToolUse(totals.toolUse, { ...decision, id: this.id });
    }
    return decisions;
  }

  /** Returns the net saving of the event. */
  meter(event: MeterEvent): number {
    const { saved } = this.#meter.add(event);
    let net = 0;
    for (const rule in saved) {
      const dollars = saved[rule] ?? 0;
      this.credit(rule, dollars);
      net += dollars;
    }
    return net;
  }

  credit(rule: string, dollars: number): void {
    if (!this.step.price || dollars === 0) return;
    const { totals } = this.scenario;
    if (isRuleId(rule)) totals.tallies[rule].dollars += dollars;
    else totals.otherDollars += dollars;
    totals.savedByTime.add(this.step.sentAt, dollars);
  }

  count(rule: RuleId, what: 'fires' | 'overrides' | 'tokens', amount = 1): void {
    if (this.step.price) this.scenario.totals.tallies[rule][what] += amount;
  }
}
