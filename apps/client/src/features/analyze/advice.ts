import { PROFILES, type Profile } from '@claude-turbo/model-params';
import { rounded } from '../../platform/terminal/formats.ts';
import { WITH_PLUGIN, type Setup } from './setup.ts';

const SHOWN = 3;
const WORTH_SAYING_USD = 0.01;
const EFFECTS: Record<Profile, string> = {
  off: 'Stop changing anything',
  standard: 'Shorten tool output and defer rare tools',
  saver: 'Compact long conversations sooner',
  max: 'Compact sooner, and manage cold caches',
};

/** Each is set against the present setup, so the savings of two do not add up. */
export interface Change {
  what: string;
  command: string;
  saved_usd: number;
  /** The figure is all that is at stake, and not a net saving. */
  upper_bound: boolean;
}

/** `savedBy` takes the name of a scenario. */
export function bestChanges(
  setup: Setup,
  savedBy: (scenario: string) => number,
  idleMissDollars: number,
): Change[] {
  const isInstalled = setup.install !== 'none';
  const present = isInstalled ? savedBy(setup.profile) : 0;
  const change = (what: string, commands: string[], scenario: string): Change => ({
    what,
    command: commands.map((command) => `claude-turbo ${command}`).join(' && '),
    saved_usd: rounded(savedBy(scenario) - present),
    upper_bound: false,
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
  if (setup.install === 'no-proxy') {
    changes.push(
      change('Use the plugin, which deferring tools needs', ['install --plugin'], WITH_PLUGIN),
    );
  }
  changes.sort((a, b) => b.saved_usd - a.saved_usd);

  // This one has no net figure to be ranked by, so it only fills a place that is left.
  changes.push({
    what: 'Start afresh in Claude Code after a break',
    command: '/clear',
    saved_usd: idleMissDollars,
    upper_bound: true,
  });
  return changes.filter(({ saved_usd: saved }) => saved >= WORTH_SAYING_USD).slice(0, SHOWN);
}
