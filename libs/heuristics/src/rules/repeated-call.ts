import type { RuleId } from '@claude-turbo/model-params';
import { remember, take } from '../engine/memory.ts';
import type { ParsedCall } from '../engine/parsed-call.ts';
import type { Rule } from '../engine/rule.ts';
import type { Host, Scope } from '../host.ts';
import type { ToolResult } from '../tool-call.ts';

interface EarlierRun {
  key: string;
  callId: string;
  startedAt: number;
  endedAt: number;
  writes: number;
  bytes: number;
  failed: boolean;
  /** The version of what lies outside its roots. A run that was stored without one is run again. */
  outside?: string;
  /** How many times it has run with no write between. */
  runs: number;
}

interface RepeatedCall {
  id: RuleId;
  precedence: number;
  /** What the call's result depends on, if it is this rule's kind of call. */
  scopeOf(call: ParsedCall, host: Host): Scope | undefined;
  /** Whether the same result would come again. */
  isRepeatable(call: ParsedCall, result: ToolResult): boolean;
  reason(earlier: { failed: boolean }): string;
}

const MAX_RUNS = 100;

/** A rule that denies a call whose result is in the context already and cannot have changed. */
export function repeatedCallRule(spec: RepeatedCall): Rule<EarlierRun[]> {
  const stillHolds = (run: EarlierRun, scope: Scope, host: Host) =>
    run.outside !== undefined &&
    run.outside === host.outsideVersion?.(scope) &&
    host.nothingChanged({
      ...scope,
      earlierCallId: run.callId,
      since: run.startedAt,
      builtAt: scope.programs ? run.endedAt : undefined,
    });

  return {
    id: spec.id,
    precedence: spec.precedence,
    overrideRisk: 0.3,
    newState: () => [],

    allowsRepeat({ call, state, threshold, host, writes }) {
      const earlier = spec.scopeOf(call, host) && state.find((run) => run.key === call.key);
      return (
        earlier?.writes === writes &&
        (earlier.runs < threshold || !host.heuristics[spec.id].enabled)
      );
    },

    before({ call, state, threshold, host, writes }) {
      const scope = spec.scopeOf(call, host);
      if (!scope) return undefined;
      const { key } = call;
      const earlier = state.find((run) => run.key === key);
      if (earlier?.writes !== writes || earlier.runs < threshold) return undefined;
      return {
        deny: spec.reason(earlier),
        failed: earlier.failed,
        avoidedBytes: earlier.bytes,
        isSound: () => host.stillInContext(earlier.callId) && stillHolds(earlier, scope, host),
      };
    },

    observe({ call, started, state, host, writes }, { result, shortenedBy }) {
      const scope = spec.scopeOf(call, host);
      if (!scope) return;
      const { key } = call;
      const earlier = take(state, (run) => run.key === key);
      // After a shortening, the same call again is how the model asks for the rest.
      if (shortenedBy || result.partial || !spec.isRepeatable(call, result)) return;
      const run = {
        key,
        callId: call.id,
        startedAt: started.at,
        endedAt: host.now(),
        writes,
        bytes: result.sentBytes,
        failed: result.failed,
        outside: host.outsideVersion?.(scope),
        runs: earlier?.writes === writes ? earlier.runs + 1 : 1,
      };
      remember(state, run, MAX_RUNS);
    },

    retract(state, callId) {
      take(state, (run) => run.callId === callId);
    },
  };
}
