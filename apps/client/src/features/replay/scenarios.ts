import { RULE_IDS } from '@claude-turbo/model-params';
import type {
  ReplayOptions,
  ReplayTotals,
  ScenarioOptions,
  ScenarioTotals,
} from './replay-totals.ts';
import type { EngineRun } from './rule-replay.ts';
import { isLever } from './lever-totals.ts';

export type Scenario = ScenarioTotals & ScenarioOptions;

const ENGINE_RULES = RULE_IDS.filter((id) => !isLever(id));

/** The engine is most of a replay's work, so scenarios that differ only in levers share one. */
export function openScenarios(options: ReplayOptions, totals: ReplayTotals) {
  const engines = new Map<string, Omit<EngineRun, 'memory'>>();
  const scenarios = Object.entries(options.scenarios).map(([name, chosen]): Scenario => {
    const { heuristics } = chosen;
    const params = ENGINE_RULES.map((id) => heuristics[id]);
    const hooksOnly = chosen.way === 'hooks';
    const key = JSON.stringify([params, hooksOnly]);
    const scenario = totals.scenario(name, engines.get(key)?.fires);
    if (params.some(({ enabled }) => enabled))
      engines.set(key, { heuristics, hooksOnly, fires: scenario.rules });
    return { ...scenario, ...chosen };
  });
  return { scenarios, engines: [...engines.values()] };
}
