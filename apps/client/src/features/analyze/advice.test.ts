import { expect, it } from 'vitest';
import { bestChanges } from './advice.ts';
import { WITH_PLUGIN } from './setup.ts';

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
  ['none', 'standard', { saver: 4, max: 4 }, { [INSTALL]: 4, '/clear': 9 }],
])('with install %s, profile %s and %j', (install, profile, saved, expected) => {
  const changes = bestChanges({ install, profile }, (name) => ({ ...SAVED, ...saved })[name], 9);
  expect(changes.map((change) => [change.command, change.saved_usd])).toEqual(
    Object.entries(expected),
  );
});
