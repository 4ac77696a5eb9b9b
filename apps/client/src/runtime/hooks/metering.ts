import { resolve } from 'node:path';
import { estimateTokens, promptTokens } from '@claude-turbo/billing';
import { decisionOf } from '@claude-turbo/heuristics';
import type { HookInput } from '../../agents/claude-code/hooks/input.ts';
import type { ToolOutput } from '../../agents/claude-code/hooks/tool-output.ts';
import { TTL_SETTING } from '../../agents/claude-code/login.ts';
import { installedLeverSettings } from '../../agents/claude-code/settings/lever-settings.ts';
import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import { skillCalledBy } from '../../agents/claude-code/skill-listing.ts';
import { fileReadBy } from '../../agents/claude-code/tools.ts';
import { newRequestsIn, sizeOf } from '../../agents/claude-code/transcripts/new-requests.ts';
import { transcriptOf } from '../../agents/claude-code/transcripts/tail.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import { UNMARKED_COMPACTION } from '../../wire/anthropic/usage.ts';
import type { Session } from '../../state/sessions/session.ts';
import type { Core } from '../core.ts';
import { startCompaction } from './compactions.ts';

/** The setting does not say which lever wrote it, and only this one chooses a lifetime. */
const LIFETIME_RULE = 'C5_cache_lifetime';

export type MeteringNeeds = Pick<
  Core,
  'paths' | 'settings' | 'sessions' | 'meter' | 'levers' | 'habits'
>;

/** Tells the meter and the levers what a hook event means for them. */
export function meterHook(
  needs: MeteringNeeds,
  who: AgentRef,
  input: HookInput,
  output: ToolOutput | undefined,
): void {
  const { sessions, meter, levers } = needs;
  const session = sessions.open(who.session);
  const transcript = transcriptOf(input);
  const window = input.context_window?.context_window_size;
  if (window && who.agent === 'main') session.meter.window = window;

  switch (input.hook_event_name) {
    case 'PreToolUse':
    case 'PostToolUseFailure':
      return;
    case 'PostToolUse': {
      const skill = skillCalledBy(input.tool_name, input.tool_input);
      if (skill !== undefined) noteSkillCall(needs, who, skill);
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
      if (!session.byPlugin) noteInstalledLifetime(needs, who, input.source);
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
    const requests = isByProxy ? [] : newRequestsIn(transcript, state.transcript);
    const { login } = state.transcript;
    if (login && !session.byPlugin) needs.habits.note('login', login);
    // A subscription would have had the hour without us.
    if (login === 'subscription') state.longLifetimeBy = undefined;
    for (const { setup, ...request } of requests) {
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

  switch (input.hook_event_name) {
    case 'PreCompact':
      return startCompaction(needs, who, input.trigger === 'auto');
    case 'PostCompact':
      meter.add(who, { kind: 'compaction-ended' });
      return void levers.ask(who, { kind: 'compaction-ended' });
    case 'UserPromptSubmit':
      meter.stateOf(who).promptedAt = Date.now();
      return;
    case 'Stop':
      meter.stateOf(who).stoppedAt = Date.now();
      return saveHabits(needs, session);
    case 'SessionEnd':
      return saveHabits(needs, session);
  }
}

/** With no plugin, the lifetime was chosen when the settings were written. */
function noteInstalledLifetime(
  { paths, settings, meter }: MeteringNeeds,
  who: AgentRef,
  source: string | undefined,
): void {
  if (!installedLeverSettings(readInstalled(paths))[TTL_SETTING]) return;
  const [rule, { threshold }] = [LIFETIME_RULE, settings().heuristics[LIFETIME_RULE]] as const;
  meter.add(who, { kind: 'lifetime-chosen', rule });
  if (source !== 'resume') meter.count(who, 'fire', { rule, threshold });
}

/** A call of a skill that we had listed in short takes that saving back. */
function noteSkillCall({ levers, meter }: MeteringNeeds, who: AgentRef, skill: string): void {
  const rule = decisionOf(levers.ask(who, { kind: 'skill-called', skill }), 'override')?.rule;
  const saving = rule && meter.stateOf(who).savings.findLast((each) => each.rule === rule);
  if (saving) meter.add(who, { kind: 'override', saving });
}

function saveHabits({ habits }: MeteringNeeds, { meter }: Session): void {
  habits.addAgents(meter.threads.flatMap(({ shape }) => shape ?? []));
}
