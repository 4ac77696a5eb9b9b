import { resolve } from 'node:path';
import { estimateTokens, promptTokens } from '@claude-turbo/billing';
import { decisionOf } from '@claude-turbo/heuristics';
import { ownWindow } from '../../agents/claude-code/compaction.ts';
import type { HookInput } from '../../agents/claude-code/hooks/input.ts';
import type { ToolOutput } from '../../agents/claude-code/hooks/tool-output.ts';
import { installedBudget } from '../../agents/claude-code/settings/lever-settings.ts';
import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import { fileReadBy } from '../../agents/claude-code/tools.ts';
import { newRequestsIn, sizeOf } from '../../agents/claude-code/transcripts/new-requests.ts';
import { transcriptOf } from '../../agents/claude-code/transcripts/tail.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import { UNMARKED_COMPACTION } from '../../wire/anthropic/usage.ts';
import type { Core } from '../core.ts';

export type MeteringNeeds = Pick<Core, 'paths' | 'sessions' | 'meter' | 'levers'>;

/** Tells the meter and the levers what a hook event means for them. */
export function meterHook(
  { paths, sessions, meter, levers }: MeteringNeeds,
  who: AgentRef,
  input: HookInput,
  output: ToolOutput | undefined,
): void {
  const session = sessions.open(who.session);
  const transcript = transcriptOf(input);
  const window = input.context_window?.context_window_size;
  if (window && who.agent === 'main') session.meter.window = window;

  switch (input.hook_event_name) {
    case 'PreToolUse':
    case 'PostToolUseFailure':
      return;
    case 'PostToolUse': {
      const path = fileReadBy({ tool: input.tool_name, input: input.tool_input });
      if (path === undefined || !output) return;
      const tokens = estimateTokens(output.result.sentBytes, input.model);
      levers.ask(who, { kind: 'file-read', path: resolve(input.cwd, path), tokens });
      return;
    }
    case 'SessionStart':
      // What a resumed transcript holds already was metered then, or was before our time.
      if (input.source === 'compact' || transcript === undefined) return;
      meter.stateOf(who).transcript = { offset: sizeOf(transcript) };
      delete session.onWire;
      delete session.byPlugin;
      delete session.pluginBudget;
      return;
  }

  if (transcript !== undefined) {
    const state = meter.stateOf(who);
    // A conversation that began before the install has had no SessionStart.
    state.transcript ??= { offset: who.agent === 'main' ? sizeOf(transcript) : 0 };
    const isByProxy = session.onWire && !session.byPlugin;
    for (const { setup, ...request } of isByProxy
      ? []
      : newRequestsIn(transcript, state.transcript)) {
      if (session.byPlugin) {
        meter.addUnseenCost(who, request);
        continue;
      }
      const { last, compaction } = state;
      const shrank =
        last && promptTokens(request.usage) < promptTokens(last.usage) * UNMARKED_COMPACTION;
      if (shrank && !compaction) meter.add(who, { kind: 'history-lost' });
      meter.add(who, { kind: 'request', ...request }, setup);
    }
  }

  if (input.hook_event_name === 'PreCompact') {
    const asked = levers.ask(who, {
      kind: 'compaction-started',
      automatic: input.trigger === 'auto',
      budget: session.pluginBudget ?? installedBudget(readInstalled(paths)),
      ownWindow: ownWindow(session.meter.window),
    });
    meter.add(who, {
      kind: 'compaction-started',
      rule: decisionOf(asked, 'claim-compaction')?.rule,
    });
  } else if (input.hook_event_name === 'PostCompact') {
    meter.add(who, { kind: 'compaction-ended' });
    levers.ask(who, { kind: 'compaction-ended' });
  }
}
