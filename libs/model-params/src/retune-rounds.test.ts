import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { runs } from '../../../test/rig/seed.ts';
import { CATALOGUE, clampRule, defaultHeuristics, retune, RULE_IDS, WAIT_ROUNDS } from './index.ts';

const H2 = 'H2_large_read';
const clients = (count, fires, overrides) => Array(count).fill({ fires, overrides });
const CLEAN = clients(30, 100, 0);
const FAIR = clients(30, 100, 15);
const BAD = clients(30, 100, 60);

/** Keeps one rule's state from round to round, through JSON, as a server does. */
function server(fleet, rule = {}, id = H2) {
  const heuristics = defaultHeuristics();
  Object.assign(heuristics[id], rule);
  const state = { heuristics, probes: {}, memory: {}, movedInRound: {}, round: 0 };

  function step(evidence = [], probeEvidence = [], extra = {}) {
    state.round++;
    const { changes, ...next } = retune({
      ...state,
      fleet,
      salt: state.round,
      evidence: { [id]: evidence },
      probeEvidence: { [id]: probeEvidence },
      ...extra,
    });
    Object.assign(state, JSON.parse(JSON.stringify(next)));
    if (changes[0]?.restartsEvidence) state.movedInRound[id] = state.round;
    return changes[0] && { ...changes[0], round: state.round };
  }

  const run = (rounds, ...args) => Array.from({ length: rounds }, () => step(...args) ?? []).flat();
  return { state, step, run };
}

const timeline = (changes) => changes.map(({ round, action }) => `${round} ${action}`);

describe.each(['team', 'public'])('a %s fleet', (fleet) => {
  const priced = (tallies, usd) => tallies.map((tally) => ({ ...tally, usd }));

  test('eases a rule that loses money, however low its FP rate', () => {
    expect(server(fleet).step(priced(CLEAN, -2))).toMatchObject({
      action: 'loosen',
      reason: expect.stringContaining('lost money'),
    });
  });

  test.each([
    [
      'a few clients claim a huge loss',
      [...priced(FAIR, 2), ...priced(clients(6, 9000, 900), -1e6)],
    ],
    [
      'most clients report no dollars, and one loses cents',
      [...FAIR, ...priced(clients(1, 100, 15), -0.2)],
    ],
  ])('does not ease a rule when %s', (_name, tallies) => {
    expect(server(fleet).step(tallies)).toBeUndefined();
  });

  test('fails a probe that loses money, however low its FP rate', () => {
    const { step, run } = server(fleet);
    step(priced(CLEAN, 2));
    expect(timeline(run(4, priced(CLEAN, 2), priced(CLEAN, -2)))).toEqual(['5 end_probe']);
  });

  test('does not count the rounds of a probe that bring no evidence', () => {
    const { step, run } = server(fleet);
    step(CLEAN);
    expect([...run(500), ...run(100, [], clients(1, 2, 0))]).toEqual([]);
    expect(step([], FAIR)).toMatchObject({ action: 'tighten' });
  });

  test('draws another cohort if its own stays silent while the others report', () => {
    const { step, run } = server(fleet);
    step(CLEAN);
    expect(run(390, FAIR)[0]).toMatchObject({
      round: 388,
      reason: expect.stringContaining('withdrawn'),
    });
  });

  test('tightens once a probe has run and passed', () => {
    const { state, step, run } = server(fleet);
    expect(step(CLEAN)).toMatchObject({ action: 'boost', restartsProbe: true });
    expect(state.probes[H2]).toMatchObject({ threshold: 200, salt: 1 });
    expect(run(4, CLEAN, FAIR)).toMatchObject([
      {
        round: 5,
        action: 'tighten',
        to: { threshold: 200 },
        evidence: { fires: 3000, overrides: 450, clients: 30 },
        reason: expect.stringMatching(/^The probe passed: .* at threshold 200/),
        restartsEvidence: true,
        restartsProbe: true,
      },
    ]);
    expect(state.probes).toEqual({});
  });

  test('backs off from failed probes, and still turns a rule on that has become good', () => {
    const { run } = server(fleet, { enabled: false, threshold: 1200 });
    const starts = run(200, [], BAD).filter(({ action }) => action === 'start_probe');
    expect(starts.map(({ round }) => round)).toEqual([1, 21, 57, 125, 193]);
    expect(timeline(run(70, [], FAIR))).toEqual(['261 start_probe', '265 enable']);
  });

  test('gives up on a probe that settles nothing, and later on one with little evidence', () => {
    const rounds = (count, cohortIn) => {
      const { step } = server(fleet, { enabled: false });
      return timeline(Array.from({ length: count }, (_, n) => step([], cohortIn(n)) ?? []).flat());
    };
    const borderline = rounds(14, (n) => clients(30, 100 + 4 * n, 25 + n));
    expect(borderline).toEqual(['1 start_probe', '13 end_probe']);
    const scarce = rounds(170, (n) => clients(1, n, Math.floor(n / 4)));
    expect(scarce.slice(1)).toEqual(['49 end_probe', '65 start_probe', '161 end_probe']);
  });

  test('probes back toward the starting level after a rest, but not past it', () => {
    const { step, run } = server(fleet);
    expect(step(BAD).action).toBe('loosen');
    expect(timeline(run(23, FAIR, FAIR))).toEqual(['9 start_probe', '13 tighten']);
  });

  test('drops its probe when the rule itself turns bad', () => {
    const { state, step, run } = server(fleet);
    step(CLEAN);
    expect(run(4, BAD, CLEAN)).toMatchObject([{ action: 'loosen', restartsProbe: true }]);
    expect(state.probes).toEqual({});
  });

  test('renews evidence sooner when it has cleared the rule, and keeps scarce evidence', () => {
    expect(timeline(server(fleet).run(24, FAIR))).toEqual([
      '12 renew_evidence',
      '24 renew_evidence',
    ]);
    expect(timeline(server(fleet).run(70, clients(30, 100, 30)))).toEqual(['60 renew_evidence']);
    expect(server(fleet).run(70, clients(5, 10, 1))).toEqual([]);
  });

  test('withdraws the probe of a pinned rule, and then leaves the rule alone', () => {
    const { step, run } = server(fleet);
    step(CLEAN);
    expect(run(20, BAD, CLEAN, { pinned: [H2] })).toMatchObject([
      { action: 'end_probe', reason: expect.stringContaining('pinned'), restartsEvidence: false },
    ]);
  });

  test('withdraws a probe that a rollback has overtaken, and rests', () => {
    const { state, step, run } = server(fleet, { weight: 2 });
    step(CLEAN);
    state.heuristics[H2].threshold = 800;
    expect(timeline(run(10, CLEAN, CLEAN))).toEqual(['2 end_probe', '10 start_probe']);
  });

  test.each([true, false])('never touches a rule with no override signal (on: %s)', (enabled) => {
    const { run } = server(fleet, { enabled }, 'P1_sse_heartbeat');
    expect([...run(15, CLEAN, CLEAN), ...run(15, BAD, CLEAN)]).toEqual([]);
  });
});

test.each([
  ['20 votes', clients(20, 5, 2), 'loosen'],
  ['19 votes', clients(19, 5000, 5000), undefined],
  ['clients with four fires', clients(500, 4, 4), undefined],
  ['67 votes of 100', [...clients(67, 10, 4), ...clients(33, 1e6, 0)], 'loosen'],
  ['66 votes of 100', [...clients(66, 1e6, 1e6), ...clients(34, 10, 1)], undefined],
  ['a few voters that the rest contradict', [...BAD, ...clients(200, 4, 1)], undefined],
  ['a few voters that the rest bear out', [...BAD, ...clients(200, 4, 2)], 'loosen'],
])('a public fleet with %s', (_name, evidence, action) => {
  expect(server('public').step(evidence)?.action).toBe(action);
});

test('a team needs more at each look, but the same counts are not a new look', () => {
  const afterLooks = (looks) => {
    const { step, run } = server('team');
    for (const evidence of looks) run(3, evidence);
    return step(clients(1, 100, 40))?.action;
  };
  expect(afterLooks([clients(1, 9, 3)])).toBe('loosen');
  expect(afterLooks([clients(1, 50, 15)])).toBeUndefined();

  const { step, run } = server('team');
  run(9, clients(1, 50, 15));
  expect(step(clients(1, 100, 43))?.action).toBe('loosen');
});

test.each([
  ['agree', clients(4, 1000, 200), ['5 tighten']],
  ['differ widely', [...clients(3, 1000, 50), ...clients(1, 1000, 650)], []],
  ['are only two', clients(2, 1000, 0), []],
])("a team's probe whose clients %s", (_name, cohort, expected) => {
  const { step, run } = server('team');
  step(CLEAN);
  expect(timeline(run(4, CLEAN, cohort))).toEqual(expected);
});

test.each([
  ['team', 1, 1],
  ['team', 10, 0.6],
  ['public', 30, 1],
  ['public', 200, 0.5],
  ['public', 1000, 0.1],
  ['public', 100_000, 0.01],
])('a %s fleet of %i probes with a share of %d', (fleet, size, share) => {
  const { state, step } = server(fleet);
  step(clients(size, 100, 0));
  expect(state.probes[H2].share).toBe(share);
});

const alike = fc
  .tuple(fc.constantFrom(0, 1, 10, 40), fc.nat(200), fc.constantFrom(0, 0.15, 0.28, 0.7))
  .map(([count, fires, rate]) => clients(count, fires, Math.floor(fires * rate)));
const history = fc.array(fc.tuple(alike, alike), { minLength: 30, maxLength: 50 });
const anyRule = fc.constantFrom(...RULE_IDS);
const anyFleet = fc.constantFrom('team', 'public');

test('a rule moves one step and waits, tightens only by a probe, and says why', () => {
  const property = fc.property(
    anyRule,
    anyFleet,
    fc.boolean(),
    history,
    (id, fleet, on, rounds) => {
      const { state, step } = server(fleet, { enabled: on }, id);
      const { levels } = CATALOGUE[id];
      const position = (rule) => (rule.enabled ? levels.indexOf(rule.threshold) : levels.length);
      let lastMove = -Infinity;
      for (const [evidence, cohort] of rounds) {
        const [before, probe] = [state.heuristics[id], state.probes[id]];
        const change = step(evidence, cohort);
        const after = state.heuristics[id];
        expect(after).toEqual(clampRule(id, change?.to ?? before));
        expect(state.probes[id]?.salt !== probe?.salt).toBe(change?.restartsProbe ?? false);
        if (change) expect(change.reason).toMatch(/^(?!.*(NaN|undefined)).*\d.*\.$/);
        if (position(after) === position(before)) continue;

        expect([0, 1]).toContain(
          Math.abs(levels.indexOf(after.threshold) - levels.indexOf(before.threshold)),
        );
        expect(change.restartsEvidence).toBe(true);
        expect(state.round - lastMove).toBeGreaterThan(WAIT_ROUNDS);
        lastMove = state.round;
        if (position(after) > position(before)) continue;
        expect(after.threshold).toBe(probe.threshold);
        expect(cohort[0].overrides / cohort[0].fires).toBeLessThan(
          id === 'C4_keep_warm' ? 0.937 : 0.25,
        );
      }
    },
  );
  fc.assert(property, runs(50));
});

test('a lone client is only ever loosened, disabled or boosted', () => {
  const property = fc.property(anyRule, history, (id, rounds) => {
    const { state, step } = server(undefined, {}, id);
    for (const [evidence, cohort] of rounds) {
      expect([undefined, 'loosen', 'disable', 'boost']).toContain(step(evidence, cohort)?.action);
      expect(state.probes).toEqual({});
    }
  });
  fc.assert(property, runs(30));
});

test('memory that cannot be read counts as none', () => {
  fc.assert(
    fc.property(anyFleet, alike, fc.jsonValue(), (fleet, evidence, stored) => {
      const change = server(fleet).step(evidence, [], { memory: { [H2]: stored } });
      expect(change).toEqual(server(fleet).step(evidence));
    }),
  );
});
