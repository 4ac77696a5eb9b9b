import { RULE_IDS, type Heuristics } from '@claude-turbo/model-params';
import type { Account, Books } from './books.ts';
import type { FireBook } from './fire.ts';
import { isLever } from './levers/lever-account.ts';

export interface Scenario extends Account {
  heuristics: Heuristics;
}

const ENGINE_RULES = RULE_IDS.filter((id) => !isLever(id));

/** The engine is most of a replay's work, so scenarios that differ only in levers share one. */
export function openScenarios(named: Readonly<Record<string, Heuristics>>, books: Books) {
  const engines = new Map<string, { heuristics: Heuristics; book: FireBook }>();
  const scenarios = Object.entries(named).map(([name, heuristics]): Scenario => {
    const params = ENGINE_RULES.map((id) => heuristics[id]);
    const key = JSON.stringify(params);
    const account = books.account(name, engines.get(key)?.book);
    if (params.some(({ enabled }) => enabled))
      engines.set(key, { heuristics, book: account.rules });
    return { ...account, heuristics };
  });
  return { scenarios, engines: [...engines.values()] };
}
