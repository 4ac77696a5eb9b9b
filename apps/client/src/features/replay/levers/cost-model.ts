import type { Heuristics } from '@claude-turbo/model-params';
import type { History } from '../timeline.ts';
import { contextBudget } from './c1-context-budget.ts';
import { noteToolUse, toolPrefix } from './c2-tool-prefix.ts';
import { coldClear } from './c3-cold-clear.ts';
import { keepWarm } from './c4-keep-warm.ts';
import { LEVER_IDS, noTally, type LeverAccount, type LeverId } from './lever-account.ts';
import type { Lever, LeverSetting } from './lever.ts';
import { ModelledContext, type Cuts } from './modelled-context.ts';

const LEVERS: Record<LeverId, (setting: LeverSetting) => Lever> = {
  C1_context_budget: contextBudget,
  C2_tool_prefix: toolPrefix,
  C3_cold_clear: coldClear,
  C4_keep_warm: keepWarm,
};

/** What one agent's requests would have cost, with the rules' cuts and these levers. */
export function costOf(
  history: History,
  cuts?: Cuts,
  leversFor: (context: ModelledContext) => Lever[] = () => [],
): number {
  const context = new ModelledContext(history, cuts);
  const levers = leversFor(context);
  let keptWarm = false;
  history.steps.forEach((step, at) => {
    context.advance(step, keptWarm);
    for (const lever of levers) lever.prepare?.(step, keptWarm);
    context.send(step);
    keptWarm = levers.some((lever) => lever.idle?.(step, history.steps[at + 1]));
  });
  return context.dollars;
}

/**
 * Turns the levers on one after another, in a context that the rules have cut already. Each is
 * credited with the fall in cost that it brings, so no token is saved twice.
 */
export function enterLevers(
  history: History,
  cuts: Cuts | undefined,
  scenario: { heuristics: Heuristics; account: LeverAccount; keepWarmDailyUsd: number },
): void {
  const { heuristics, account, keepWarmDailyUsd } = scenario;
  const enabled = LEVER_IDS.filter((id) => heuristics[id].enabled);
  if (enabled.length === 0) return;

  let before = costOf(history, cuts);
  enabled.forEach((added, at) => {
    // Only the run with every lever on shows what would have happened, so only its fires count.
    const isLast = at === enabled.length - 1;
    const after = costOf(history, cuts, (context) =>
      enabled.slice(0, at + 1).map((id) => {
        const tally = isLast ? account.tallies[id] : noTally();
        const params = heuristics[id];
        return LEVERS[id]({ params, history, context, tally, account, keepWarmDailyUsd });
      }),
    );
    account.tallies[added].dollars += before - after;
    before = after;
  });
  noteToolUse(history, account);
}
