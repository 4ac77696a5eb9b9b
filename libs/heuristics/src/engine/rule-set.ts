import { estimateTokens } from '@claude-turbo/billing';
import type { RuleId } from '@claude-turbo/model-params';
import type { Host } from '../host.ts';
import type { AgentMemory, Fire, OpenCall, SessionMemory } from './memory.ts';
import type { ParsedCall } from './parsed-call.ts';
import type { Rule, RuleContext } from './rule.ts';

export type AnyRule = Rule<unknown>;

/** A call, and what was noted when it started. */
export interface Step {
  call: ParsedCall;
  started: OpenCall;
}

/** The rules, bound to one agent's memory and host. */
export class RuleSet {
  constructor(
    readonly all: readonly AnyRule[],
    readonly session: SessionMemory,
    readonly agent: AgentMemory,
    readonly host: Host,
  ) {}

  get enabled(): AnyRule[] {
    return this.all.filter(({ id }) => this.host.heuristics[id].enabled);
  }

  contextFor(rule: AnyRule, { call, started }: Step): RuleContext<unknown> {
    const { host, session } = this;
    const { threshold } = host.heuristics[rule.id];
    // Spreading the step instead makes this the engine's most costly line.
    return { call, started, state: this.stateOf(rule), threshold, host, writes: session.writes };
  }

  stateOf(rule: AnyRule): unknown {
    return (this.agent.rules[rule.id] ??= rule.newState?.());
  }

  attempt<T>(rule: AnyRule, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.fail(rule, error);
      return undefined;
    }
  }

  /** A rule that throws is skipped, and starts again from a clean state. */
  fail(rule: AnyRule, error: unknown): void {
    this.agent.rules[rule.id] = undefined;
    this.host.record({ kind: 'failure', rule: rule.id, error });
  }

  retract(callId: string): void {
    for (const rule of this.all) {
      this.attempt(rule, () => rule.retract?.(this.stateOf(rule), callId));
    }
  }

  tokensIn(bytes: number): number {
    return estimateTokens(bytes, this.host.model);
  }

  newFire(
    kind: Fire['kind'],
    rule: RuleId,
    call: ParsedCall,
    savedTokens: number,
    noticeBytes: number,
  ): Fire {
    return {
      kind,
      rule,
      callId: call.id,
      threshold: this.host.heuristics[rule].threshold,
      at: this.host.now(),
      writes: this.session.writes,
      key: call.key,
      subjects: call.subjects,
      file: call.readFile,
      savedTokens,
      noticeTokens: this.tokensIn(noticeBytes),
      returnedTokens: 0,
    };
  }
}
