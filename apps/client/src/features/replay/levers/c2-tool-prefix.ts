import { estimateTokens, promptTokens } from '@claude-turbo/billing';
import {
  REMEMBERED_CONVERSATIONS,
  chooseDeferred,
  describeDeferred,
  RARE_TOOLS,
  remember,
} from '@claude-turbo/heuristics';
import type { History } from '../timeline.ts';
import type { LeverAccount } from './lever-account.ts';
import type { Lever, LeverSetting } from './lever.ts';

/**
 * Transcripts hold no schemas. These are the sizes in bytes that Claude Code 2.1.353 sends for a
 * main agent. It offers a subagent none of these tools.
 */
export const SCHEMA_BYTES: Readonly<Record<string, number>> = {
  Workflow: 5745,
  ScheduleWakeup: 4668,
  ReportFindings: 2510,
  ListAgents: 1963,
};
const OFFERED = [...RARE_TOOLS].map(([name, description]) => ({
  name,
  description,
  bytes: SCHEMA_BYTES[name] ?? 0,
}));
const MAX_SHARE_OF_FIRST_REQUEST = 0.3;

export function toolPrefix({ params, history, context, tally, account }: LeverSetting): Lever {
  const [first] = history.steps;
  const deferred = chooseDeferred(OFFERED, account.toolUse, params.threshold);
  if (!history.isMain || !first || deferred.length === 0) return {};

  const schemaBytes = deferred.reduce((sum, { bytes }) => sum + bytes, 0);
  const noteBytes = Buffer.byteLength(describeDeferred(deferred));
  context.deferredTokens = Math.min(
    estimateTokens(schemaBytes - noteBytes, first.model),
    Math.floor(promptTokens(first.usage) * MAX_SHARE_OF_FIRST_REQUEST),
  );
  if (first.price) {
    tally.fires += 1;
    tally.tokens += context.deferredTokens;
  }

  const unloaded = new Map(deferred.map(({ name, bytes }) => [name, bytes]));
  return {
    prepare(step) {
      for (const { tool } of step.results) {
        const bytes = unloaded.get(tool);
        if (bytes === undefined) continue;
        if (unloaded.size === deferred.length && step.price) tally.overrides += 1;
        unloaded.delete(tool);
        context.deferredTokens -= Math.min(
          context.deferredTokens,
          estimateTokens(bytes, step.model),
        );
        context.chargeRoundTrips(step, 1);
      }
    },
  };
}

export function noteToolUse({ isMain, steps }: History, { toolUse }: LeverAccount): void {
  if (!isMain) return;
  const offered = OFFERED.map(({ name }) => name);
  const called = new Set(steps.flatMap(({ results }) => results.map(({ tool }) => tool)));
  const used = offered.filter((name) => called.has(name));
  remember(toolUse, { offered, used }, REMEMBERED_CONVERSATIONS);
}
