import { Meter, noUsage, PriceTable } from '@claude-turbo/billing';
import { askLevers } from '@claude-turbo/heuristics';
import { defaultHeuristics } from '@claude-turbo/model-params';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { Clearings } from '../journal/clearings.ts';
import { SessionStore } from './session-store.ts';

const usage = { ...noUsage(), cacheRead: 10_000 };
const lostTo = (rule, path) => ({ path, fire: { callId: '', rule, threshold: 5 } });

/** A session as format 1 has it. Never edit it. */
const FORMAT_1 = {
  format_version: 1,
  memory: { writes: 3, agents: [] },
  prompt: { calls: [] },
  meter: {
    savedUsd: 1.5,
    threads: [
      {
        agent: 'main',
        carried: [
          { call: 'a', rule: 'D1_log', tokens: 1000, since: 0, written: true, dollars: 0.5 },
        ],
        last: { sentAt: 0, endedAt: 0, model: 'claude-sonnet-4-6', usage, lifetime: 300_000 },
        read: [],
        lost: [lostTo('C1_context_budget', '/a'), lostTo('C3_cold_clear', '/b')],
        rereads: 8,
      },
    ],
  },
  deferredFor: ['main'],
  clearings: [{ anchor: 'x', cleared: 18, confirmed: 18, misses: 0 }],
};

test("a session of format 1 keeps its savings, its levers' state and its cleared results", () => {
  const { paths, put } = scratchHome();
  const sessions = new SessionStore(paths);
  put(sessions.pathOf('s'), FORMAT_1);

  const { meter, memory } = sessions.open('s');

  expect([meter.savedUsd, memory.writes]).toEqual([1.5, 3]);
  expect(new Clearings(paths).own('x', 's')).toMatchObject({ cleared: 18, confirmed: 18 });
  const [state] = meter.threads;
  const override = { kind: 'override', saving: state.savings[0] };
  const { saved } = new Meter(state, { prices: new PriceTable() }).add(override);
  expect(saved.D1_log).toBeCloseTo(-0.5 - (10_000 * 0.3 + 480 * 15) / 1e6, 9);

  const inputs = [{ heuristics: defaultHeuristics() }, memory.agents[0].rules];
  const overridden = (path) =>
    askLevers({ kind: 'file-read', path, tokens: 1 }, ...inputs).find(
      ({ kind }) => kind === 'override',
    );
  expect(overridden('/a')).toMatchObject({ rule: 'C1_context_budget', threshold: 5 });
  expect(overridden('/b')).toMatchObject({ rule: 'C3_cold_clear', threshold: 5 });
  expect(askLevers({ kind: 'tools-deferred', threshold: 10 }, ...inputs)).toEqual([]);
});
