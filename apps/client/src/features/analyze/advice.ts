import { PROFILES, type Profile, type RuleId } from '@claude-turbo/model-params';
import { rounded } from '../../platform/terminal/formats.ts';
import { WITH_PLUGIN, withKeepWarm, type Setup } from './setup.ts';

const SHOWN = 3;
const WORTH_SAYING_USD = 0.01;
const EFFECTS: Record<Profile, string> = {
  off: 'Stop changing anything',
  standard: 'Shorten tool output and tune the cache',
  saver: 'Compact long conversations sooner',
  max: 'Compact sooner, and manage cold caches',
};

/** They rest on how the API's cache behaves, and have only run against a stand-in for it. */
export const UNTRIED_LEVERS: readonly RuleId[] = [
  'C2_tool_prefix',
  'C3_cold_clear',
  'C4_keep_warm',
  'C5_cache_lifetime',
];

/** Each is set against the present setup, so the savings of two do not add up. */
export interface Change {
  what: string;
  command: string;
  saved_usd: number;
  /** The figure is all that is at stake, and not a net saving. */
  upper_bound: boolean;
  /** The levers behind the figure that have not met the live API. */
  untried_levers: RuleId[];
}

/** What one scenario saved, and the rules that fired in it. */
export interface Outcome {
  saved: number;
  fired: readonly RuleId[];
}

/** `outcomeOf` takes the name of a scenario. */
export function bestChanges(
  setup: Setup,
  outcomeOf: (scenario: string) => Outcome | undefined,
  idleMissDollars: number,
): Change[] {
  const savedBy = (scenario: string) => outcomeOf(scenario)?.saved ?? 0;
  const isInstalled = setup.install !== 'none';
  const present = isInstalled ? savedBy(setup.profile) : 0;
  const change = (what: string, commands: string[], scenario: string): Change => ({
    what,
    command: commands.map((command) => `claude-turbo ${command}`).join(' && '),
    saved_usd: rounded(savedBy(scenario) - present),
    upper_bound: false,
    untried_levers: UNTRIED_LEVERS.filter((id) => outcomeOf(scenario)?.fired.includes(id)),
  });

  // A bolder profile that saves no more than a milder one has only its risks to offer.
  const profiles = PROFILES.filter((profile, at) =>
    PROFILES.slice(0, at).every((milder) => savedBy(profile) > savedBy(milder)),
  );
  const changes = profiles.map((profile) => {
    const commands = isInstalled ? [] : ['install'];
    if (profile !== setup.profile) commands.push(`profile ${profile}`);
    return change(EFFECTS[profile], commands, profile);
  });
  const warm = withKeepWarm(setup.profile);
  if (outcomeOf(warm) && savedBy(warm) > savedBy(setup.profile)) {
    changes.push(change('Keep the cache warm in a pause', ['install --keep-warm'], warm));
  }
  if (setup.install === 'no-proxy') {
    changes.push(
      change('Use the plugin, which deferring tools needs', ['install --plugin'], WITH_PLUGIN),
    );
  }
  changes.sort((a, b) => b.saved_usd - a.saved_usd);

  // This one has no net figure to be ranked by, so it only fills a place that is left.
  changes.push({
    what: 'Type this in Claude Code after a long break',
    command: '/clear',
    saved_usd: rounded(idleMissDollars),
    upper_bound: true,
    untried_levers: [],
  });
  return changes.filter(({ saved_usd: saved }) => saved >= WORTH_SAYING_USD).slice(0, SHOWN);
}
