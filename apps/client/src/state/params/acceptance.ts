import { CATALOGUE, checkSeal, clampRule, isRuleId, type Params } from '@claude-turbo/model-params';
import { UserError } from '../../platform/user-error.ts';

export interface Offer {
  /** The answer as it came, since the signature covers fields that this release may not know. */
  document: object;
  params: Params;
}

/** Returns the key to pin, or throws if the params are forged, older or out of bounds. */
export function acceptParams({ document, params }: Offer, held: { version: number; key?: string }) {
  const refuse = (why: string, advice = '') =>
    new UserError(
      `Params version ${params.version} were refused: ${why}. The last good ones are kept.${advice}`,
    );
  const ifSetUpAnew = ' If the server was set up anew, run "claude-turbo params --reset".';

  const { key, fault } = checkSeal(document, held.key);
  if (fault) throw refuse(fault, held.key ? ifSetUpAnew : '');
  if (params.version < held.version)
    throw refuse(`they are older than version ${held.version}`, ifSetUpAnew);
  const stray = outOfBounds(params);
  if (stray) throw refuse(`${stray} is out of bounds`);
  return key;
}

function outOfBounds({ heuristics, probes = {} }: Params): string | undefined {
  for (const [id, rule] of Object.entries(heuristics)) {
    if (!isRuleId(id)) continue;
    const clamped = clampRule(id, rule);
    if (clamped.threshold !== rule.threshold) return `the threshold of ${id}`;
    if (clamped.weight !== rule.weight) return `the weight of ${id}`;
  }
  for (const [id, { threshold }] of Object.entries(probes)) {
    const [min, max] = isRuleId(id) ? CATALOGUE[id].bounds : [threshold, threshold];
    if (threshold < min || threshold > max) return `the probe of ${id}`;
  }
  return undefined;
}
