import { expect, it } from 'vitest';
import { bestChanges } from './advice.ts';
import { WITH_PLUGIN, withKeepWarm } from './setup.ts';

const SAVED = { off: 0, standard: 4, saver: 28, max: 32, [WITH_PLUGIN]: 7 };
const [INSTALL, SAVER, MAX] = ['install', 'profile saver', 'profile max'].map(
  (c) => `claude-turbo ${c}`,
);

it.each([
  [
    'none',
    'standard',
    {},
    { [`${INSTALL} && ${MAX}`]: 32, [`${INSTALL} && ${SAVER}`]: 28, [INSTALL]: 4 },
  ],
  ['proxy', 'standard', {}, { [MAX]: 28, [SAVER]: 24, '/clear': 9 }],
  ['proxy', 'max', {}, { '/clear': 9 }],
  ['proxy', 'max', { max: 20 }, { [SAVER]: 8, '/clear': 9 }],
  ['no-proxy', 'standard', {}, { [MAX]: 28, [SAVER]: 24, [`${INSTALL} --plugin`]: 3 }],
  [
    'plugin',
    'saver',
    { [withKeepWarm('saver')]: 31 },
    { [MAX]: 4, [`${INSTALL} --keep-warm`]: 3, '/clear': 9 },
  ],
  ['none', 'standard', { saver: 4, max: 4 }, { [INSTALL]: 4, '/clear': 9 }],
])('with install %s, profile %s and %j', (install, profile, saved, expected) => {
  const all = { ...SAVED, ...saved };
  const outcomeOf = (name) => (name in all ? { saved: all[name], fired: [] } : undefined);
  const changes = bestChanges({ install, profile }, outcomeOf, 9);
  expect(changes.map((change) => [change.command, change.saved_usd])).toEqual(
    Object.entries(expected),
  );
});

it('names the levers behind a figure that have not met the live API', () => {
  const fired = ['D1_log', 'C1_context_budget', 'C5_cache_lifetime'];
  const outcomeOf = (name) => ({ saved: SAVED[name] ?? 0, fired });
  const [change] = bestChanges({ install: 'plugin', profile: 'saver' }, outcomeOf, 0);
  expect(change.untried_levers).toEqual(['C5_cache_lifetime']);
});
