import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fixturePath } from '../../../test/released/fixture-files.ts';
import { RELEASES } from '../../../test/rig/released.ts';
import { CATALOGUE, formatTakenBy, RULE_IDS, WEIGHT_BOUNDS } from './index.ts';

describe.each(RELEASES)('beside $version', ({ version }) => {
  const answers = JSON.parse(readFileSync(fixturePath(version, 'server/answers.json'), 'utf8'));
  const { heuristics } = answers.heuristics;

  // Its clients would refuse params in wider bounds, and ours its server's outside narrower ones.
  test.each(heuristics)('$id keeps its bounds', ({ id, bounds }) => {
    expect(CATALOGUE[id].bounds).toEqual(bounds);
  });

  test('a rule that it does not know is in a later report format than it takes', () => {
    const format = formatTakenBy(answers.params);
    const sent = RULE_IDS.filter((id) => (CATALOGUE[id].fromReportFormat ?? 1) <= format);
    expect(heuristics.map(({ id }) => id)).toEqual(expect.arrayContaining(sent));
  });
});

test('weights keep the bounds of the first release', () => {
  expect(WEIGHT_BOUNDS).toEqual([0.25, 2]);
});
