import { statSync } from 'node:fs';
import { PROFILES } from '@claude-turbo/model-params';
import type { Config } from '../../state/config/config.ts';
import type { Paths } from '../../platform/paths.ts';
import { findTranscripts } from '../../agents/claude-code/transcripts/find.ts';
import { analyze, type Analysis } from './analysis.ts';
import { counted, dollars } from '../../platform/terminal/formats.ts';
import { hasDollars, shareOf } from './report-content.ts';
import { analysisOptions } from './setup.ts';

const BUDGET_MS = 3000;

/** One line on what the user's newest transcripts would have cost less. Nothing, on any failure. */
export async function installVerdict(
  paths: Paths,
  config: Config,
  budgetMs = BUDGET_MS,
): Promise<string | undefined> {
  const deadline = Date.now() + budgetMs;
  try {
    const found = findTranscripts(paths.transcripts);
    let isComplete = true;
    const goOn = () => (isComplete &&= Date.now() < deadline);
    const options = { ...analysisOptions(paths, config, process.env), goOn };
    const analysis = await analyze({ ...found, files: newestFirst(found.files) }, options);
    return hasDollars(analysis) ? verdictOf(analysis, isComplete) : undefined;
  } catch {
    // An install that has worked is not spoilt by a remark that cannot be made.
    return undefined;
  }
}

function newestFirst(files: readonly string[]): string[] {
  return files
    .map((path) => ({ path, time: statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0 }))
    .sort((a, b) => b.time - a.time)
    .map(({ path }) => path);
}

function verdictOf(analysis: Analysis, isComplete: boolean): string {
  const { profile, profiles, saved_usd: saved, unpriced_models: unpriced } = analysis;
  const requests = unpriced.reduce((left, model) => left - model.requests, analysis.requests);
  const source = isComplete ? 'your transcripts' : 'your newest transcripts';
  const scope = `${counted(requests, 'request')} from ${source} (${dollars(analysis.cost_usd)} at API prices)`;
  const outcome = `${saved < 0 ? 'added' : 'saved'} ${shareOf(Math.abs(saved), analysis)}`;

  const next = profiles[PROFILES.indexOf(profile) + 1];
  const verb = saved < 0 ? 'saved ' : '';
  const isBetter = next !== undefined && next.saved_usd > Math.max(0, saved);
  const bolder = isBetter ? ` and ${next.name} ${verb}${shareOf(next.saved_usd, analysis)}` : '';
  return (
    `On ${scope}, profile ${profile} would have ${outcome}${bolder}, by a replay and cost model ` +
    'that cannot show how Claude would have reacted: see "claude-turbo analyze".'
  );
}
