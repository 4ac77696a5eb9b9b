// What each profile and rule would have saved, by login and model. Each folder under the one that is
// named counts as one user, since the levers learn from a user's earlier conversations.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { RULE_IDS } from '@claude-turbo/model-params';
import { LOGINS, type Login } from '../apps/client/src/agents/claude-code/login.ts';
import { findTranscripts } from '../apps/client/src/agents/claude-code/transcripts/find.ts';
import { ruleFigures, savingsOf } from '../apps/client/src/features/analyze/savings.ts';
import { analysisOptions, withKeepWarm } from '../apps/client/src/features/analyze/setup.ts';
import { ruleTable } from '../apps/client/src/features/analyze/text-report.ts';
import { replay } from '../apps/client/src/features/replay/replay.ts';
import { locatePaths } from '../apps/client/src/platform/paths.ts';
import { sumOf } from '../apps/client/src/platform/sum-of.ts';
import { configSchema } from '../apps/client/src/state/config/schema.ts';
import { figure } from './measure.ts';
import { transcriptFolder } from './transcripts.ts';

const SAMPLE_BYTES = 20e6;
const MODELS = ['claude-opus-5-5', 'claude-opus-4-6', 'claude-fable-5-1'];
const SCENARIOS = ['standard', withKeepWarm('standard'), 'saver', 'max'];
/** Fewer conversations than this say little about a user. */
const ENOUGH_CONVERSATIONS = 10;

// A home folder that cannot exist, so that the defaults hold.
const paths = locatePaths({ HOME: import.meta.filename, USERPROFILE: import.meta.filename });
const root = transcriptFolder(SAMPLE_BYTES);
const folders = readdirSync(root, { withFileTypes: true }).filter((entry) => entry.isDirectory());
const users = (folders.length > 0 ? folders.map(({ name }) => join(root, name)) : [root]).map(
  (folder) => findTranscripts(folder).files,
);

async function replayUser(files: string[], login: Login, model: string) {
  const options = analysisOptions(paths, configSchema.parse({}), {}, { login, model });
  const totals = await replay(files, options);
  const rulesIn = (scenario: string) => {
    const { rules, levers } = totals.scenario(scenario);
    const heuristics = options.scenarios[scenario]?.heuristics;
    return heuristics ? ruleFigures(rules.fires, heuristics, levers) : [];
  };
  const conversations = files.filter((path) => !basename(path).startsWith('agent-')).length;
  return { bill: totals.baselineDollars, conversations, rulesIn };
}

type User = Awaited<ReturnType<typeof replayUser>>;

const shareIn = (all: User[], scenario: string) =>
  (100 * sumOf(all, (user) => savingsOf(user.rulesIn(scenario)).saved_usd)) /
  sumOf(all, ({ bill }) => bill);

function printRules(all: User[], scenario: string): void {
  const rows = RULE_IDS.flatMap((id) => {
    const each = all.flatMap((user) => user.rulesIn(scenario).filter((rule) => rule.id === id));
    const sum = (key: 'fires' | 'overrides' | 'saved_usd') => sumOf(each, (rule) => rule[key]);
    const [fires, overrides] = [sum('fires'), sum('overrides')];
    const sums = { fires, overrides, fp_rate: overrides / fires, saved_usd: sum('saved_usd') };
    return each.slice(0, 1).map((rule) => ({ ...rule, ...sums }));
  });
  console.log([`\n${scenario}`, ...ruleTable(rows)].join('\n'));
}

for (const model of MODELS) {
  for (const login of LOGINS) {
    const all: User[] = [];
    for (const files of users) all.push(await replayUser(files, login, model));
    const regulars = all.filter(({ conversations }) => conversations >= ENOUGH_CONVERSATIONS);
    const scenarios = SCENARIOS.filter((name) => all.some((user) => user.rulesIn(name).length > 0));

    console.log(`\n${model}, ${login}`);
    figure(
      'Without claude-turbo',
      sumOf(all, ({ bill }) => bill),
      '$',
    );
    for (const name of scenarios) {
      figure(name, shareIn(all, name), '%');
      const least = Math.min(...regulars.map((user) => shareIn([user], name)));
      if (regulars.length > 0)
        figure('  for the user who gains least', least, '%', { atLeast: -2 });
    }
    if (model === MODELS[0]) for (const name of scenarios) printRules(all, name);
  }
}
