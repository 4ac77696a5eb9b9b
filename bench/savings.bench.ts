// What each profile and rule would have saved, and how that moves with the settings that matter most.
import { perRule, PROFILES, type Heuristics, type RuleId } from '@claude-turbo/model-params';
import { analyze } from '../apps/client/src/features/analyze/analysis.ts';
import { ruleFigures, savingsOf } from '../apps/client/src/features/analyze/savings.ts';
import { analysisOptions } from '../apps/client/src/features/analyze/setup.ts';
import { ruleTable, textReport } from '../apps/client/src/features/analyze/text-report.ts';
import { loadConfig } from '../apps/client/src/state/config/config.ts';
import { replay } from '../apps/client/src/features/replay/replay.ts';
import { locatePaths } from '../apps/client/src/platform/paths.ts';
import { sumOf } from '../apps/client/src/platform/sum-of.ts';
import { findTranscripts } from '../apps/client/src/agents/claude-code/transcripts/find.ts';
import { figure } from './measure.ts';
import { transcriptFolder } from './transcripts.ts';

const SAMPLE_BYTES = 20e6;
const CLAUDE_CODES_WINDOW = 400_000;
const BUDGETS = [300_000, 200_000, 150_000, 125_000, 100_000];

// A home folder that cannot exist, so that the defaults hold.
const paths = locatePaths({ HOME: import.meta.filename, USERPROFILE: import.meta.filename });
const options = analysisOptions(paths, loadConfig(paths).config, {});
const found = findTranscripts(transcriptFolder(SAMPLE_BYTES));

const analysis = await analyze(found, { ...options, profile: 'max' });
const bill = analysis.cost_usd;
console.log(textReport(analysis));
const toolResults = sumOf(analysis.breakdown.by_tool, (tool) => tool.cost_usd);
figure('Tool results, of the bill', (100 * toolResults) / bill, '%');

function changed(profile: string, rule: RuleId, threshold: number): Heuristics {
  const base = options.scenarios[profile];
  if (!base) throw new Error(`There is no profile ${profile}.`);
  return perRule((id) => (id === rule ? { ...base[id], enabled: true, threshold } : base[id]));
}

const scenarios: Record<string, Heuristics> = {
  ...options.scenarios,
  window: changed('off', 'C1_context_budget', CLAUDE_CODES_WINDOW),
  'P3 at 8 KB': changed('standard', 'P3_large_result', 8192),
  ...Object.fromEntries(BUDGETS.map((size) => [size, changed('saver', 'C1_context_budget', size)])),
};
const totals = await replay(found.files, { ...options, scenarios });

function rulesOf(scenario: string) {
  const { rules, levers } = totals.scenario(scenario);
  const heuristics = scenarios[scenario];
  return heuristics ? ruleFigures(rules.fires, heuristics, levers) : [];
}
const savedBy = (scenario: string) => savingsOf(rulesOf(scenario)).saved_usd;

const byWindow = savedBy('window');
figure("Claude Code's own window would have saved", byWindow, '$');
for (const profile of PROFILES.slice(2)) {
  figure(
    `  ${profile}, of what that leaves`,
    (100 * (savedBy(profile) - byWindow)) / (bill - byWindow),
    '%',
  );
}
for (const size of BUDGETS) {
  figure(`saver with a budget of ${size}`, (100 * savedBy(String(size))) / bill, '%');
}
for (const [scenario, rule] of [
  ['saver', 'C1_context_budget'],
  ['P3 at 8 KB', 'P3_large_result'],
] as const) {
  console.log(
    ['', scenario, ...ruleTable(rulesOf(scenario).filter(({ id }) => id === rule))].join('\n'),
  );
}
