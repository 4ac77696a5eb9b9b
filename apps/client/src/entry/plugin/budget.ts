import type { Host } from './claude-code-api.ts';
import { whoIs } from './conversation.ts';
import { latest, tell } from './daemon-link.ts';

let ours: number | undefined;
let isUsersOwn: boolean | undefined;

/**
 * Puts the levers' context budget in force for this process. A `claude` that the agent runs inherits
 * the variable, so CLAUDE_TURBO_BUDGET says that its value was ours and not the user's.
 */
export async function applyBudget($: Host): Promise<void> {
  const wanted = latest.budget;
  if (wanted !== undefined) isUsersOwn ??= await userHasBudget($);
  if (!isUsersOwn && wanted !== ours) ours = (await setBudget($, wanted)) ? wanted : undefined;
  tell($, { kind: 'budget', ...whoIs(undefined), tokens: ours });
}

/** Before anything else, takes out a budget that was inherited from another process's plugin. */
export async function dropInheritedBudget($: Host): Promise<void> {
  const marked = await $.env.get('CLAUDE_TURBO_BUDGET');
  if (marked && marked === (await $.env.get('CLAUDE_CODE_AUTO_COMPACT_WINDOW'))) {
    await setBudget($, undefined);
  }
}

async function setBudget($: Host, tokens: number | undefined): Promise<boolean> {
  const { deny } = await $.env.set('CLAUDE_CODE_AUTO_COMPACT_WINDOW', tokens?.toString());
  await $.env.set('CLAUDE_TURBO_BUDGET', tokens?.toString());
  return deny === undefined;
}

/** Claude Code is asked, since the settings themselves can hold credentials. */
async function userHasBudget($: Host): Promise<boolean> {
  const { breakdown } = (await $.session.usage({ breakdown: 'summary' })).context;
  return breakdown?.autocompactSource === 'env' || breakdown?.autocompactSource === 'settings';
}
