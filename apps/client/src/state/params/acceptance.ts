import { checkSeal, clampRule, completeHeuristics, isRuleId } from '@claude-turbo/model-params';
import { paramsSchema, probeSchema, ruleParamsSchema } from '@claude-turbo/model-params';
import type { Params, RuleId } from '@claude-turbo/model-params';
import * as z from 'zod/mini';
import { UserError } from '../../platform/user-error.ts';

const byRule = z.record(z.string(), z.unknown());

/** Each rule is checked later and by itself, so that a fault in one costs no other its params. */
export const offerSchema = z.extend(paramsSchema, {
  heuristics: byRule,
  probes: z.optional(byRule),
});

export interface Offer {
  /** The answer as it came, since the signature covers fields that this release may not know. */
  document: object;
  params: z.infer<typeof offerSchema>;
}

/** Returns the key to pin, or throws if the params are forged or older. */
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
  return key;
}

/**
 * The offered params, with the last good value in place of each one that is out of bounds or of
 * the wrong type. Such a probe is left out. `ignored` names them all.
 */
export function usableParams(offered: Offer['params'], held?: Params) {
  const lastGood = completeHeuristics(held?.heuristics ?? {});
  const params: Params = { version: offered.version, heuristics: {} };
  const ignored: string[] = [];

  for (const [id, entry] of Object.entries(offered.heuristics)) {
    if (!isRuleId(id)) {
      // It is kept for the release that knows the rule, which may get a 304.
      const rule = ruleParamsSchema.safeParse(entry).data;
      if (rule) params.heuristics[id] = rule;
      continue;
    }
    const fields = byRule.safeParse(entry).data ?? {};
    const rule = lastGood[id];
    if (typeof fields.enabled === 'boolean') rule.enabled = fields.enabled;
    else ignored.push(`the switch of ${id}`);
    for (const name of ['weight', 'threshold'] as const) {
      const value = fields[name];
      if (typeof value === 'number' && isInBounds(id, name, value)) rule[name] = value;
      else ignored.push(`the ${name} of ${id}`);
    }
    params.heuristics[id] = rule;
  }

  if (offered.probes) params.probes = {};
  for (const [id, entry] of Object.entries(offered.probes ?? {})) {
    const probe = probeSchema.safeParse(entry).data;
    if (probe && (!isRuleId(id) || isInBounds(id, 'threshold', probe.threshold))) {
      params.probes = { ...params.probes, [id]: probe };
    } else if (isRuleId(id)) ignored.push(`the probe of ${id}`);
  }
  return { params, ignored };
}

function isInBounds(id: RuleId, name: 'weight' | 'threshold', value: number): boolean {
  return clampRule(id, { enabled: true, weight: value, threshold: value })[name] === value;
}
