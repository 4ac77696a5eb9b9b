import type { RuleId } from '@claude-turbo/model-params';
import { byteLength, linesNotIn } from '../text/lines.ts';
import { NOTICE_START } from '../text/notice.ts';
import type { ToolResult } from '../tool-call.ts';
import { isWorthIt } from './gate.ts';
import { sampleOmitted } from './overrides.ts';
import type { AnyRule, RuleSet, Step } from './rule-set.ts';

/** Nothing shorter can pay for its own notice. */
const MIN_RESULT_LENGTH = 300;

export interface Shortened {
  rule: RuleId;
  text: string;
}

/** The first rule's shortening that passes the weight gate, with its original saved. */
export async function shorten(rules: RuleSet, step: Step, result: ToolResult) {
  const { call, started } = step;
  const { originals } = rules.host;
  if (result.text.length < MIN_RESULT_LENGTH) return undefined;
  if (started.exempt || started.rewrite || result.partial || call.wantsExactText) return undefined;
  // Whatever the model fetches from an original, with whichever tool, is not shortened again.
  if (call.mentionedPaths.some((path) => originals.callIdOf(path) !== undefined)) return undefined;

  for (const rule of rules.enabled) {
    try {
      const shortened = await shortenWith(rule, rules, step, result);
      if (shortened) return shortened;
    } catch (error) {
      rules.fail(rule, error);
    }
  }
  return undefined;
}

async function shortenWith(
  rule: AnyRule,
  rules: RuleSet,
  step: Step,
  result: ToolResult,
): Promise<Shortened | undefined> {
  const { call, started } = step;
  const { host } = rules;
  const context = rules.contextFor(rule, step);
  const path = host.originals.pathFor(call.id);
  const proposal = host.originals.outOfReach
    ? rule.shortenLosslessly?.(context, result)
    : await rule.shorten?.(context, result, path);
  if (proposal === undefined) return undefined;

  const { text, with: others = [] } = typeof proposal === 'string' ? { text: proposal } : proposal;
  const marker = host.originals.outOfReach ? NOTICE_START : path;
  if (!text.includes(marker)) throw new Error('the shortened result lacks its notice');
  const bytes = result.lines ? host.tools.readBytes(text, result.lines.first) : byteLength(text);
  const saved = rules.tokensIn(result.sentBytes - bytes);
  if (!isWorthIt(rule, saved, host)) return undefined;

  host.originals.save(call.id, result.text, { rule: rule.id, call: call.summary, sent: text });
  const noticeBytes = byteLength(linesNotIn(text, result.text));
  const fire = rules.newFire('shortening', rule.id, call, saved, noticeBytes);
  fire.omitted = sampleOmitted(result.text, text);
  fire.with = others.map((id) => ({ rule: id, threshold: host.heuristics[id].threshold }));
  started.unconfirmed = { fire, marker };
  return { rule: rule.id, text };
}
