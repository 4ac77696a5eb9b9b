import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { configSchema } from '../config/schema.ts';
import { countEvent, newCounters } from '../counters/counters.ts';
import { resolveParams } from './effective.ts';
import { tuneLocally } from './local-tuning.ts';

const rule = 'C4_keep_warm';
const config = configSchema.parse({ profile: 'max' });

test.each([
  [360, 'default'],
  [400, 'local'],
])('with %i of 400 refreshes unused, the params of C4 are from: %s', (overrides, source) => {
  const { paths } = scratchHome();
  const { threshold } = resolveParams(paths, config).heuristics[rule];
  const counters = newCounters();
  const event = { rule, threshold, savedTokens: 0, returnedTokens: 0 };
  for (let n = 0; n < 400; n++) countEvent(counters, { ...event, kind: 'fire' }, 0);
  for (let n = 0; n < overrides; n++) countEvent(counters, { ...event, kind: 'override' }, 0);

  tuneLocally(paths, config, counters);

  expect(resolveParams(paths, config).sources[rule]).toBe(source);
});

test('of the rules that an earlier release turned off by the 30% line, only C4 comes back', () => {
  const { paths, put } = scratchHome();
  const off = {
    params: { enabled: false, weight: 0.41, threshold: 1 },
    moved_in_round: 13,
    reason: '',
    baseline: { epoch: 7, fires: 0, overrides: 0 },
  };
  const rules = { [rule]: off, H1_redundant_read: off };
  put(paths.localTuning, { format_version: 1, round: 20, rules });

  expect(resolveParams(paths, config).heuristics).toMatchObject({
    [rule]: { enabled: true, weight: 1 },
    H1_redundant_read: off.params,
  });
});
