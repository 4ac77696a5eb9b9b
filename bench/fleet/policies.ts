import {
  BOOST_BELOW,
  CATALOGUE,
  defaultHeuristics,
  MIN_FIRES,
  PENALIZE_ABOVE,
  retune,
  type Fleet,
  type Probe,
  type RetuneInput,
  type RuleId,
  type Tally,
} from '@claude-turbo/model-params';

export interface Round {
  round: number;
  salt: number;
  evidence: Tally[];
  probeEvidence: Tally[];
}

export interface Decision {
  level: number;
  probe?: Probe | undefined;
  boosted?: boolean;
  restartsEvidence: boolean;
  restartsProbe: boolean;
}

export type Policy = (fleet: Fleet, firstLevel: number, id: RuleId) => (round: Round) => Decision;

/** The real `retune`, with the state that a server keeps for it between rounds. */
export const realPolicy: Policy = (fleet, firstLevel, id) => {
  const { levels } = CATALOGUE[id];
  const off = levels.length;
  const threshold = levels[Math.min(firstLevel, off - 1)] ?? NaN;
  const rule = { enabled: firstLevel !== off, weight: 1, threshold };
  const movedInRound: RetuneInput['movedInRound'] = {};
  let state: Pick<RetuneInput, 'heuristics' | 'probes' | 'memory'> = {
    heuristics: { ...defaultHeuristics(), [id]: rule },
  };

  return ({ round, salt, evidence, probeEvidence }) => {
    const { changes, ...next } = retune({
      ...state,
      fleet,
      round,
      salt,
      movedInRound,
      evidence: { [id]: evidence },
      probeEvidence: { [id]: probeEvidence },
    });
    state = next;
    const [change] = changes;
    if (change?.restartsEvidence) movedInRound[id] = round;
    const { enabled, threshold } = next.heuristics[id];
    return {
      level: enabled ? levels.indexOf(threshold) : off,
      probe: next.probes[id],
      boosted: change?.action === 'boost',
      restartsEvidence: change?.restartsEvidence ?? false,
      restartsProbe: change?.restartsProbe ?? false,
    };
  };
};

/** Looser over 30% and tighter under 5%, on the plain sum of the counts since the last move. */
export const plainPolicy: Policy = (_fleet, firstLevel) => {
  let level = firstLevel;
  return ({ evidence }) => {
    const fires = evidence.reduce((sum, tally) => sum + tally.fires, 0);
    const rate = evidence.reduce((sum, tally) => sum + tally.overrides, 0) / fires;
    const from = level;
    if (fires >= MIN_FIRES && rate > PENALIZE_ABOVE) level++;
    if (fires >= MIN_FIRES && rate < BOOST_BELOW && level > 0) level--;
    return { level, restartsEvidence: level !== from, restartsProbe: false };
  };
};
