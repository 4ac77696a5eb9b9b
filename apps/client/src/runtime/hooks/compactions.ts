import { promptTokens } from '@claude-turbo/billing';
import { decisionOf } from '@claude-turbo/heuristics';
import { compactionPoint, ownWindow } from '../../agents/claude-code/compaction.ts';
import { readInstalled } from '../../agents/claude-code/settings/installed.ts';
import { BUDGET_KEY } from '../../agents/claude-code/settings/lever-settings.ts';
import { installedLeverSettings } from '../../agents/claude-code/settings/lever-settings.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import type { Core } from '../core.ts';

/** A prompt adds a little to the last request's size. */
const NEARLY = 0.95;

/** Tells the levers and the meter of a compaction, which is ours only if our budget brought it about. */
export function startCompaction(
  { paths, sessions, meter, levers }: Pick<Core, 'paths' | 'sessions' | 'meter' | 'levers'>,
  who: AgentRef,
  isAutomatic: boolean,
): void {
  const session = sessions.open(who.session);
  const { last, shape, stoppedAt = 0, promptedAt = 0 } = meter.stateOf(who);
  const budget = session.pluginBudget ?? installedLeverSettings(readInstalled(paths))[BUDGET_KEY];
  const window = ownWindow(session.meter.window);
  const tokens = last ? promptTokens(last.usage) : 0;

  // Claude Code also compacts by itself while it is idle, and before the first request on a cold cache.
  const isAtWork = stoppedAt < (shape?.lastAt ?? Infinity);
  const isFull =
    isAtWork || (promptedAt >= stoppedAt && tokens >= NEARLY * compactionPoint(budget ?? 0));
  const asked = levers.ask(who, {
    kind: 'compaction-started',
    isFull: isAutomatic && isFull && tokens < compactionPoint(window),
    budget,
    ownWindow: window,
  });
  meter.add(who, { kind: 'compaction-started', rule: decisionOf(asked, 'claim-compaction')?.rule });
}
