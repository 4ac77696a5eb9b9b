import type { Login } from '../../agents/claude-code/login.ts';
import { readOrNothing } from '../../agents/claude-code/settings/other-settings.ts';
import { presentUse } from '../../agents/claude-code/settings/present-use.ts';
import type { Env } from '../../agents/claude-code/settings/proxy-plan.ts';
import { findOwnTranscripts } from '../../agents/claude-code/transcripts/find.ts';
import type { Paths } from '../../platform/paths.ts';
import { HabitStore } from '../../state/levers/habit-store.ts';
import { readLimits } from '../../state/limits.ts';

/** What the plugin last saw. Without the plugin, limits show that there is a subscription. */
export function knownHabits(paths: Paths) {
  const habits = new HabitStore(paths).read();
  return { ...habits, login: habits.login ?? (readLimits(paths) && 'subscription') } as const;
}

export function presentLogin(paths: Paths, shell: Env): Login {
  const known = { habits: knownHabits(paths), transcripts: () => findOwnTranscripts(paths).files };
  return presentUse({ paths, settings: readOrNothing(paths.settings), shell }, known).login;
}
