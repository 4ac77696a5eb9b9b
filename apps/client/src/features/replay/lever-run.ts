import { Meter, newMeterState, type MeterEvent, type PriceTable } from '@claude-turbo/billing';
import {
  askLevers,
  noteToolUse,
  type LeverDecision,
  type LeverEvent,
} from '@claude-turbo/heuristics';
import { isRuleId, type Heuristics, type RuleId } from '@claude-turbo/model-params';
import type { LeverTotals } from './lever-totals.ts';
import type { Step } from './timeline.ts';

export interface LeverScenario {
  heuristics: Heuristics;
  totals: LeverTotals;
  prices: PriceTable;
  keepWarmDailyUsd: number;
}

/**
 * The levers and the meter for one replayed agent. It adds what they report to the scenario's totals,
 * except during a step that has no price or that another file pays for.
 */
export class LeverRun {
  readonly meterState = newMeterState();
  readonly #meter: Meter;
  readonly #leverStates = {};
  readonly #id: string;

  constructor(
    readonly scenario: LeverScenario,
    public step: Step,
  ) {
    this.#meter = new Meter(this.meterState, { prices: scenario.prices });
    this.#id = String(++scenario.totals.agents);
  }

  ask(event: LeverEvent): LeverDecision[] {
    const { heuristics, totals } = this.scenario;
    const { model, price } = this.step;
    const decisions = askLevers(event, { heuristics, states: this.#leverStates, model, price });
    for (const decision of decisions) {
      if (decision.kind === 'fire') this.count(decision.rule, 'fires');
      if (decision.kind === 'override') this.count(decision.rule, 'overrides');
      if (decision.kind === 'note-tool-use')
        noteToolUse(totals.toolUse, { ...decision, id: this.#id });
    }
    return decisions;
  }

  /** Returns the net saving of the event. */
  meter(event: MeterEvent): number {
    const { saved } = this.#meter.add(event);
    let net = 0;
    for (const rule in saved) {
      const dollars = saved[rule] ?? 0;
      if (isRuleId(rule)) this.count(rule, 'dollars', dollars);
      net += dollars;
    }
    return net;
  }

  count(rule: RuleId, what: 'fires' | 'overrides' | 'tokens' | 'dollars', amount = 1): void {
    if (this.step.price) this.scenario.totals.tallies[rule][what] += amount;
  }
}
