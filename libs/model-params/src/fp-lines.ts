import { CATALOGUE, type RuleId } from './catalogue.ts';
import { BOOST_BELOW, PENALIZE_ABOVE, PROBE_PASSES_BELOW } from './retune-contract.ts';

/** The FP rates at which retuning acts on one rule. */
export interface FpLines {
  penalizeAbove: number;
  probePassesBelow: number;
  boostBelow: number;
  /** How many times the usual fires it takes, on the line, to see as many of the rarer outcome. */
  slowness: number;
}

const oddsOf = (rate: number) => rate / (1 - rate);

/**
 * The lower lines keep their usual distance from the rule's own, measured in odds. Five points under
 * a line of 95% would ask a probe to be right twice as often as the rule needs to be.
 */
export function fpLinesOf(id: RuleId): FpLines {
  const { fpLine = PENALIZE_ABOVE } = CATALOGUE[id];
  const moved = (usual: number) => {
    const odds = (oddsOf(usual) * oddsOf(fpLine)) / oddsOf(PENALIZE_ABOVE);
    return Math.round((1000 * odds) / (1 + odds)) / 1000;
  };
  return {
    penalizeAbove: fpLine,
    probePassesBelow: moved(PROBE_PASSES_BELOW),
    boostBelow: moved(BOOST_BELOW),
    slowness: Math.ceil(PENALIZE_ABOVE / Math.min(fpLine, 1 - fpLine)),
  };
}
