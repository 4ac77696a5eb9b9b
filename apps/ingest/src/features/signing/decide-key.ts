import type { KeyObject } from 'node:crypto';
import { nameSuccessor, publicKeyOf } from '@claude-turbo/model-params';
import { serverEvent, type ServerEvent } from '../../event-log/events.ts';
import type { FleetState } from '../../projections/fleet-state.ts';

interface KeyDecision {
  events: ServerEvent[];
  /** True if clients that pinned the recorded key have no succession that leads to this one. */
  breaksPins: boolean;
}

/** Records a change of key, with a succession signed by each of the earlier keys. */
export function decideKey(state: FleetState, key: KeyObject, earlier: KeyObject[]): KeyDecision {
  const to = publicKeyOf(key);
  const successions = [...new Map(earlier.map((old) => [publicKeyOf(old), old]))]
    .filter(([from]) => from !== to && (from === state.publicKey || !isRecorded(state, from, to)))
    .map(([, old]) => nameSuccessor(old, to));
  if (state.publicKey === to && successions.length === 0) return { events: [], breaksPins: false };

  const followsRecordedKey = successions.some(({ from }) => from === state.publicKey);
  const breaksPins = state.publicKey !== null && state.publicKey !== to && !followsRecordedKey;
  // A replica that restarts with old settings in the middle of a rotation must not undo it.
  const isRetired = state.successions.some(({ from }) => from === to);
  if (breaksPins && isRetired) return { events: [], breaksPins };
  const changed = serverEvent('signing_key_changed', { public_key: to, successions });
  return { events: [changed], breaksPins };
}

function isRecorded(state: FleetState, from: string, to: string): boolean {
  return state.successions.some((known) => known.from === from && known.to === to);
}
