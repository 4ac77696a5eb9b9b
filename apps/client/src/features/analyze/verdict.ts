import { PROFILES } from '@claude-turbo/model-params';
import { counted, dollars } from '../../platform/terminal/formats.ts';
import type { Analysis } from './analysis.ts';
import { baselineName, savedShareOf } from './report-content.ts';

/** One line on what the user's newest transcripts would have cost less. */
export function verdictOf(analysis: Analysis, isComplete: boolean): string {
  const { profile, profiles, saved_usd: saved, unpriced_models: unpriced } = analysis;
  const requests = unpriced.reduce((left, model) => left - model.requests, analysis.requests);
  const source = isComplete ? 'your transcripts' : 'your newest transcripts';
  const cost = `${dollars(analysis.baseline_usd)} at API prices, ${baselineName(analysis)}`;
  const scope = `${counted(requests, 'request')} from ${source} (${cost})`;
  const outcome = `${saved < 0 ? 'added' : 'saved'} ${savedShareOf(Math.abs(saved), analysis)}`;

  const next = profiles[PROFILES.indexOf(profile) + 1];
  const verb = saved < 0 ? 'saved ' : '';
  const isBetter = next !== undefined && next.saved_usd > Math.max(0, saved);
  const bolder = isBetter
    ? ` and ${next.name} ${verb}${savedShareOf(next.saved_usd, analysis)}`
    : '';
  return (
    `On ${scope}, profile ${profile} would have ${outcome}${bolder}, by a replay and cost model ` +
    'that cannot show how Claude would have reacted: see "claude-turbo analyze".'
  );
}
