import type { RuleId } from '@claude-turbo/model-params';
import { byteLength } from '../text/lines.ts';
import type { ToolInput, ToolResult } from '../tool-call.ts';
import { isWorthIt } from './gate.ts';
import type { Overrides } from './overrides.ts';
import type { AnyRule, RuleSet, Step } from './rule-set.ts';

export type Intervention =
  | { action: 'deny'; rule: RuleId; reason: string }
  | { action: 'rewrite'; rule: RuleId; input: ToolInput }
  /** The tool need not run. The model gets `text`, as an error if the earlier run was one. */
  | { action: 'answer'; rule: RuleId; text: string; failed: boolean }
  /** A rule may answer this call, which it can do only once the call has been allowed. */
  | { action: 'wait' };

/**
 * For a host that can answer a call in the tool's place, and so is asked on each side of the user's
 * permission check. Any other host is asked once, before it, and refuses the call instead.
 */
export type Stage = 'before-permission' | 'after-permission';

/** Asks the rules whether a call should be stopped or changed before it runs. */
export function intervene(
  rules: RuleSet,
  overrides: Overrides,
  step: Step,
  stage?: Stage,
): Intervention | undefined {
  for (const rule of rules.all) {
    const stop = rules.attempt(rule, () => rule.guard?.(rules.contextFor(rule, step)));
    if (!stop) continue;
    overrides.overrideCall(stop.fireCallId);
    return { action: 'deny', rule: rule.id, reason: stop.deny };
  }
  const { call, started } = step;
  if (started.exempt || !call.isPosix) return undefined;

  for (const rule of rules.enabled) {
    const proposal = rules.attempt(rule, () => rule.before?.(rules.contextFor(rule, step)));
    if (!proposal) continue;
    if ('command' in proposal) {
      const wasRefused = rules.agent.refusedRewrites?.includes(proposal.command);
      if (wasRefused || stage === 'after-permission') continue;
    }

    const notice = 'deny' in proposal && (stage ? proposal.deny : call.denialText(proposal.deny));
    const noticeBytes = notice ? byteLength(notice) : 0;
    const saved = rules.tokensIn(proposal.avoidedBytes - noticeBytes);
    if (!isWorthIt(rule, saved, rules.host)) continue;
    if (notice && stage === 'before-permission') return { action: 'wait' };
    if (proposal.isSound && !rules.attempt(rule, proposal.isSound)) continue;

    if ('deny' in proposal) {
      overrides.count(rules.newFire('denial', rule.id, call, saved, noticeBytes));
      const { deny: text, failed = false } = proposal;
      return stage
        ? { action: 'answer', rule: rule.id, text, failed }
        : { action: 'deny', rule: rule.id, reason: text };
    }
    const { threshold } = rules.host.heuristics[rule.id];
    const [from, to] = [call.command ?? '', proposal.command];
    started.rewrite = { rule: rule.id, threshold, key: call.key, from, to };
    return { action: 'rewrite', rule: rule.id, input: call.inputWith(to) };
  }
  const allows = (rule: AnyRule) =>
    rules.attempt(rule, () => rule.allowsRepeat?.(rules.contextFor(rule, step)));
  if (rules.all.some(allows)) started.repeatAllowed = true;
  return undefined;
}

/** A rewrite counts only if it is the one that ran: another hook's may have won. */
export function settleRewrite(
  rules: RuleSet,
  overrides: Overrides,
  step: Step,
  result: ToolResult,
) {
  const { rewrite } = step.started;
  if (!rewrite || rewrite.to !== step.call.command) {
    delete step.started.rewrite;
    return undefined;
  }
  rewrite.ran = true;
  const rule = rules.all.find(({ id }) => id === rewrite.rule);
  const explained = rule?.explainRewrite?.(rules.contextFor(rule, step), result);
  if (!explained) return undefined;

  const { context, replacedBytes } = explained;
  const saved = rules.tokensIn(replacedBytes - result.sentBytes - byteLength(context));
  const fire = rules.newFire('rewrite', rewrite.rule, step.call, saved, byteLength(context));
  overrides.count({ ...fire, key: rewrite.key, threshold: rewrite.threshold });
  return { rule: rewrite.rule, context };
}
