import { resolve } from 'node:path';
import { estimateTokens } from '@claude-turbo/billing';
import { ownWindow } from '@claude-turbo/heuristics';
import { installedBudget } from '../../agents/claude-code/settings/context-budget.ts';
import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import type { RuleRunner } from '../engine/rule-runner.ts';
import { newRequestsIn, sizeOf } from '../meter/from-transcript.ts';
import type { HookInput } from '../../agents/claude-code/hooks/input.ts';
import type { ToolOutput } from '../../agents/claude-code/hooks/tool-output.ts';
import { fileReadBy } from '../../agents/claude-code/tools.ts';
import { transcriptOf } from '../../agents/claude-code/transcripts/tail.ts';

const rule = 'C1_context_budget';

/** Tells the meter what a hook event means for the bill. This is also where C1 is counted. */
export function meterHook(
  runner: RuleRunner,
  who: AgentRef,
  input: HookInput,
  output: ToolOutput | undefined,
): void {
  const session = runner.sessions.open(who.session);
  const meter = runner.meterFor(who);
  const transcript = transcriptOf(input);
  session.meter.window =
    (who.agent === 'main' && input.context_window?.context_window_size) || session.meter.window;

  switch (input.hook_event_name) {
    case 'PreToolUse':
    case 'PostToolUseFailure':
      return;
    case 'PostToolUse': {
      const path = fileReadBy({ tool: input.tool_name, input: input.tool_input });
      if (path === undefined || !output) return;
      const { sentBytes } = output.result;
      const fire = meter.fileRead(resolve(input.cwd, path), estimateTokens(sentBytes, input.model));
      if (fire) runner.record(who, { kind: 'override', ...fire, returnedTokens: 0 });
      return;
    }
    case 'SessionStart':
      // What a resumed transcript holds already was metered then, or was before our time.
      if (input.source === 'compact' || transcript === undefined) return;
      meter.thread.transcript = { offset: sizeOf(transcript) };
      delete session.onWire;
      return;
  }

  // A conversation that began before the install has had no SessionStart.
  if (transcript !== undefined && who.agent === 'main')
    meter.thread.transcript ??= { offset: sizeOf(transcript) };
  if (transcript !== undefined && !session.onWire) {
    for (const request of newRequestsIn(transcript, meter.thread)) meter.request(request);
  }

  if (input.hook_event_name === 'PreCompact') {
    const budget = installedBudget(readInstalled(runner.paths)) ?? Infinity;
    meter.compactionBegins(input.trigger === 'auto' && budget < ownWindow(session.meter.window));
  } else if (input.hook_event_name === 'PostCompact') {
    const threshold = meter.thread.compaction && installedBudget(readInstalled(runner.paths));
    const fire = threshold ? ({ callId: '', rule, threshold } as const) : undefined;
    meter.compactionEnded(fire);
    if (fire) runner.record(who, { kind: 'fire', ...fire, savedTokens: 0 });
  }
}
