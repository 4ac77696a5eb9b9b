import { defaultHeuristics } from '@claude-turbo/model-params';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { configSchema } from '../config/schema.ts';
import { countEvent, newCounters } from '../counters/counters.ts';
import { clientId } from '../counters/identity.ts';
import { resolveParams } from './effective.ts';
import { fleetCopyFile } from './fleet-copy.ts';
import { tuneLocally } from './local-tuning.ts';

const rule = 'H1_redundant_read';
const URL = 'http://127.0.0.1:1';

function overridden(counters, threshold) {
  for (let n = 0; n < 12; n++) {
    countEvent(counters, { kind: 'fire', rule, threshold, savedTokens: 9 }, 0);
    countEvent(counters, { kind: 'override', rule, threshold, returnedTokens: 9 }, 0);
  }
  return counters;
}

test('local tuning moves one level, waits, and moves again only on evidence from the new level', () => {
  const { paths } = scratchHome();
  const config = configSchema.parse({});
  const counters = overridden(newCounters(), 1);
  const round = () => {
    tuneLocally(paths, config, counters);
    return resolveParams(paths, config).heuristics[rule].threshold;
  };

  expect([1, 2, 3, 4, 5, 6].map(round)).toEqual([2, 2, 2, 2, 2, 2]);
  overridden(counters, 2);
  expect(round()).toBe(3);
});

test.each([
  ['a tighter fleet', 1, {}, [2, 'local']],
  ['a looser fleet', 3, {}, [3, 'fleet']],
  ["the user's setting", 3, { heuristics: { [rule]: { threshold: 1 } } }, [1, 'config']],
  ["another server's params", 3, { telemetry_url: 'http://127.0.0.1:2' }, [2, 'local']],
])('local loosening against %s', (_name, threshold, settings, expected) => {
  const { paths } = scratchHome();
  tuneLocally(paths, configSchema.parse({}), overridden(newCounters(), 1));
  const heuristics = { [rule]: { ...defaultHeuristics()[rule], threshold } };
  fleetCopyFile(paths).write({ url: URL, params: { version: 2, heuristics } });

  const params = resolveParams(paths, configSchema.parse({ telemetry_url: URL, ...settings }));

  expect([params.heuristics[rule].threshold, params.sources[rule]]).toEqual(expected);
});

test.each([
  [1, {}, { enabled: true, threshold: 2 }],
  [0, {}, { enabled: false, threshold: 3 }],
  [1, { heuristics: { [rule]: { enabled: false } } }, { enabled: false, threshold: 2 }],
])('a probe with a share of %i and settings %j', (share, settings, expected) => {
  const { paths } = scratchHome();
  clientId(paths);
  const heuristics = { [rule]: { enabled: false, weight: 1, threshold: 3 } };
  const probes = { [rule]: { threshold: 2, share, salt: 7 } };
  fleetCopyFile(paths).write({ url: URL, params: { version: 2, heuristics, probes } });

  const params = resolveParams(paths, configSchema.parse({ telemetry_url: URL, ...settings }));

  expect(params.heuristics[rule]).toMatchObject(expected);
});
