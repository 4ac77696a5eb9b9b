import { isDeepStrictEqual } from 'node:util';
import type { Params, RuleId, Succession } from '@claude-turbo/model-params';
import type { Counters } from '../event-log/carried-state.ts';
import type { Publication, ServerEvent } from '../event-log/events.ts';

/** Everything that rounds and admin actions have decided so far. */
export interface FleetState {
  params: Required<Params>;
  frozen: boolean;
  pinned: RuleId[];
  /** The last round that ran. */
  round: number;
  movedInRound: Counters;
  memory: Partial<Record<RuleId, unknown>>;
  /** How often each rule's evidence has restarted. Counts from an earlier window are ignored. */
  windows: Counters;
  /** The version in which each probe in force began. */
  probesSince: Counters;
  /** The jobs of rounds that were asked for and have not run yet. */
  requested: string[];
  publicKey: string | null;
  successions: Succession[];
}

export const INITIAL_STATE: FleetState = {
  params: { version: 0, heuristics: {}, probes: {} },
  frozen: false,
  pinned: [],
  round: 0,
  movedInRound: {},
  memory: {},
  windows: {},
  probesSince: {},
  requested: [],
  publicKey: null,
  successions: [],
};

export function evolveFleetState(state: FleetState, { type, data }: ServerEvent): FleetState {
  switch (type) {
    case 'params_published':
      return applyPublication(state, data);
    case 'retune_requested':
      return { ...state, requested: [...state.requested, data.job_id] };
    case 'round_completed': {
      const requested = state.requested.filter((job) => job !== data.job_id);
      const moved = data.changes.filter((change) => change.restartsEvidence).map(({ id }) => id);
      return restartEvidence(
        { ...state, round: data.round, memory: data.memory, requested },
        moved,
      );
    }
    case 'rule_pinned':
      return { ...state, pinned: [...new Set([...state.pinned, data.rule])] };
    case 'rule_unpinned':
      return { ...state, pinned: state.pinned.filter((rule) => rule !== data.rule) };
    case 'params_frozen':
    case 'params_unfrozen':
      return { ...state, frozen: type === 'params_frozen' };
    case 'signing_key_changed': {
      const successions = [...state.successions, ...data.successions];
      return { ...state, publicKey: data.public_key, successions };
    }
    default:
      return state;
  }
}

function applyPublication(state: FleetState, publication: Publication): FleetState {
  const { version, heuristics, probes, cause } = publication;
  const probesSince: Counters = {};
  for (const [rule, probe] of Object.entries(probes)) {
    const isUnchanged = isDeepStrictEqual(probe, state.params.probes[rule]);
    probesSince[rule] = isUnchanged ? (state.probesSince[rule] ?? version) : version;
  }
  const next = { ...state, params: { version, heuristics, probes }, probesSince };
  // After a round, its `round_completed` event says which rules' evidence restarts.
  if (cause === 'retune') return next;

  const moved = Object.entries(state.params.heuristics).filter(([rule, was]) => {
    const now = heuristics[rule];
    return was.enabled !== now?.enabled || was.threshold !== now.threshold;
  });
  return restartEvidence(
    next,
    moved.map(([rule]) => rule),
  );
}

function restartEvidence(state: FleetState, rules: readonly string[]): FleetState {
  const windows = { ...state.windows };
  const movedInRound = { ...state.movedInRound };
  for (const rule of rules) {
    windows[rule] = windowOf(state, rule) + 1;
    movedInRound[rule] = state.round;
  }
  return { ...state, windows, movedInRound };
}

export function windowOf(state: FleetState, rule: string): number {
  return state.windows[rule] ?? 0;
}
