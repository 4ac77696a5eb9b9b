import { estimateTokens } from '@claude-turbo/billing';
import type { RuleId } from '@claude-turbo/model-params';
import type { Host } from '../host.ts';
import { RULES } from '../rules/index.ts';
import { byteLength, readBytes } from '../text/lines.ts';
import type { ToolCall, ToolResult } from '../tool-call.ts';
import { isWorthIt } from './gate.ts';
import { memoryOfAgent, remember, take } from './memory.ts';
import type { AgentMemory, Fire, OpenCall, SessionMemory } from './memory.ts';
import { Overrides, sampleOmitted } from './overrides.ts';
import { ParsedCall } from './parsed-call.ts';
import type { Rule, RuleContext } from './rule.ts';

export type Decision =
  | { action: 'pass' }
  /** Only ever for a Read of an original that was saved for this conversation. */
  | { action: 'allow' }
  | { action: 'deny'; rule: RuleId; reason: string }
  | { action: 'rewrite'; rule: RuleId; input: Record<string, unknown> };

export interface Amendment {
  rule?: RuleId;
  /** Replaces the result. */
  text?: string;
  /** A remark to go with the result. Never holds file or tool text. */
  context?: string;
}

/** Larger results pass through untouched. */
export const MAX_RESULT_LENGTH = 4_000_000;
const MAX_OPEN_CALLS = 64;
/** Claude Code puts about this much of its own before the reason for a denial. */
const DENIAL_PREFIX_BYTES = 28;

type AnyRule = Rule<unknown>;

/** Runs the rules for one agent. It keeps nothing outside `session`, and is cheap to make. */
export class Engine {
  private readonly agent: AgentMemory;
  private readonly overrides: Overrides;

  constructor(
    private readonly session: SessionMemory,
    agentId: string,
    private readonly host: Host,
    private readonly rules: readonly AnyRule[] = RULES,
  ) {
    this.agent = memoryOfAgent(session, agentId);
    this.overrides = new Overrides(this.agent.fires, host);
  }

  beforeTool(toolCall: ToolCall): Decision {
    const call = new ParsedCall(toolCall);
    const started = this.open(call);
    if (call.tool === 'Read' && call.filePath !== undefined) {
      if (this.host.originals.callIdOf(call.filePath) !== undefined) {
        started.exempt = true;
        return { action: 'allow' };
      }
      started.fileVersion = this.host.fileVersion(call.filePath);
    }
    if (this.overrides.isRetry(call, this.session.writes)) started.exempt = true;

    const decision = this.guard(call, started) ?? this.intervene(call, started);
    if (decision?.action === 'deny') take(this.agent.calls, (open) => open === started);
    else if (call.mayWrite) this.session.writes++;
    return decision ?? { action: 'pass' };
  }

  async afterTool(toolCall: ToolCall, result: ToolResult): Promise<Amendment> {
    // A `cd` has taken effect by now, so the call is read from the folder that it started in.
    const known = this.agent.calls.find((open) => open.id === toolCall.id);
    const call = new ParsedCall({ ...toolCall, cwd: known?.cwd ?? toolCall.cwd });
    // A call whose start we missed may have been a retry.
    const started = known ?? Object.assign(this.open(call), { at: 0, exempt: true as const });
    if (call.mayWrite) this.session.writes++;
    if (call.editedFile !== undefined) this.overrides.noteEdit(call.editedFile);

    const remark = this.settleRewrite(call, started, result);
    const shortened = remark ? undefined : await this.shorten(call, started, result);
    const text = shortened?.text ?? result.text;
    this.overrides.noteResult(call, text, this.session.writes);
    if (!result.partial) started.expectedTail = lastWordsOf(text);
    for (const rule of this.rules) {
      const outcome = { result, shortenedBy: shortened?.rule };
      this.attempt(rule, () => rule.observe?.(this.contextFor(rule, call, started), outcome));
    }
    return remark ?? shortened ?? {};
  }

  /** What the model really got. Another hook may have replaced our version, or the tool's. */
  delivered(callId: string, text: string): void {
    const started = take(this.agent.calls, (open) => open.id === callId);
    if (started?.unconfirmed && text.includes(started.unconfirmed.marker)) {
      this.overrides.count(started.unconfirmed.fire);
    }
    // A permission rule that we cannot read may have refused the rewrite. It is not tried again.
    if (started?.rewrite && !started.rewrite.ran) {
      remember((this.agent.refusedRewrites ??= []), started.rewrite.to, MAX_OPEN_CALLS);
    }
    if (started?.expectedTail && !text.includes(started.expectedTail)) {
      for (const rule of this.rules) {
        this.attempt(rule, () => rule.retract?.(this.stateOf(rule), callId));
      }
    }
  }

  /** The agent's context was compacted, cleared or rewound. */
  forget(): void {
    for (const rule of this.rules) {
      if (!rule.outlivesContext) this.agent.rules[rule.id] = undefined;
    }
    this.agent.fires.length = 0;
  }

  private open({ id, cwd }: ParsedCall): OpenCall {
    const started = { id, cwd, at: this.host.now() };
    take(this.agent.calls, (open) => open.id === id);
    remember(this.agent.calls, started, MAX_OPEN_CALLS);
    return started;
  }

  private guard(call: ParsedCall, started: OpenCall): Decision | undefined {
    for (const rule of this.rules) {
      const stop = this.attempt(rule, () => rule.guard?.(this.contextFor(rule, call, started)));
      if (!stop) continue;
      this.overrides.overrideCall(stop.fireCallId);
      return { action: 'deny', rule: rule.id, reason: stop.deny };
    }
    return undefined;
  }

  private intervene(call: ParsedCall, started: OpenCall): Decision | undefined {
    if (started.exempt) return undefined;
    for (const rule of this.enabledRules()) {
      const context = this.contextFor(rule, call, started);
      const proposal = this.attempt(rule, () => rule.before?.(context));
      if (!proposal) continue;
      if ('command' in proposal && this.agent.refusedRewrites?.includes(proposal.command)) continue;

      const noticeBytes = 'deny' in proposal ? DENIAL_PREFIX_BYTES + byteLength(proposal.deny) : 0;
      const saved = this.tokens(proposal.avoidedBytes - noticeBytes);
      if (!isWorthIt(rule, saved, this.host)) continue;
      if (proposal.isSound && !this.attempt(rule, proposal.isSound)) continue;

      if ('deny' in proposal) {
        this.overrides.count(this.newFire('denial', rule.id, call, saved));
        return { action: 'deny', rule: rule.id, reason: proposal.deny };
      }
      const { threshold } = context;
      const [from, to] = [call.command ?? '', proposal.command];
      started.rewrite = { rule: rule.id, threshold, key: call.key, from, to };
      return { action: 'rewrite', rule: rule.id, input: { ...call.input, command: to } };
    }
    return undefined;
  }

  /** A rewrite counts only if it is the one that ran: another hook's may have won. */
  private settleRewrite(call: ParsedCall, started: OpenCall, result: ToolResult) {
    const { rewrite } = started;
    if (!rewrite || rewrite.to !== call.command) {
      delete started.rewrite;
      return undefined;
    }
    rewrite.ran = true;
    const rule = this.rules.find(({ id }) => id === rewrite.rule);
    const explained = rule?.explainRewrite?.(this.contextFor(rule, call, started));
    if (!explained) return undefined;

    const { context, replacedBytes } = explained;
    const saved = this.tokens(replacedBytes - result.sentBytes - byteLength(context));
    const fire = this.newFire('rewrite', rewrite.rule, call, saved);
    this.overrides.count({ ...fire, key: rewrite.key, threshold: rewrite.threshold });
    return { rule: rewrite.rule, context };
  }

  private async shorten(call: ParsedCall, started: OpenCall, result: ToolResult) {
    const { originals } = this.host;
    if (started.exempt || result.partial || result.text.length > MAX_RESULT_LENGTH)
      return undefined;
    // Failed commands cannot be amended from a hook.
    if (result.failed) return undefined;
    if (call.filesRead.some((path) => originals.callIdOf(path) !== undefined)) return undefined;

    const marker = originals.pathFor(call.id);
    for (const rule of this.enabledRules()) {
      try {
        const text = await rule.shorten?.(this.contextFor(rule, call, started), result, marker);
        if (text === undefined) continue;
        const bytes = result.lines ? readBytes(text, result.lines.first) : byteLength(text);
        const saved = this.tokens(result.sentBytes - bytes);
        if (!isWorthIt(rule, saved, this.host)) continue;

        originals.save(call.id, result.text);
        const fire = this.newFire('shortening', rule.id, call, saved);
        fire.omitted = sampleOmitted(result.text, text);
        started.unconfirmed = { fire, marker };
        return { rule: rule.id, text };
      } catch (error) {
        this.host.record({ kind: 'failure', rule: rule.id, error });
      }
    }
    return undefined;
  }

  private newFire(kind: Fire['kind'], rule: RuleId, call: ParsedCall, savedTokens: number): Fire {
    return {
      kind,
      rule,
      callId: call.id,
      threshold: this.host.heuristics[rule].threshold,
      at: this.host.now(),
      writes: this.session.writes,
      key: call.key,
      subjects: call.subjects,
      file: call.tool === 'Read' ? call.filePath : undefined,
      savedTokens,
      returnedTokens: 0,
    };
  }

  private enabledRules(): AnyRule[] {
    return this.rules.filter(({ id }) => this.host.heuristics[id].enabled);
  }

  private contextFor(rule: AnyRule, call: ParsedCall, started: OpenCall): RuleContext<unknown> {
    const { host, session } = this;
    const { threshold } = host.heuristics[rule.id];
    return { call, started, state: this.stateOf(rule), threshold, host, writes: session.writes };
  }

  private stateOf(rule: AnyRule): unknown {
    return (this.agent.rules[rule.id] ??= rule.newState?.());
  }

  private tokens(bytes: number): number {
    return estimateTokens(bytes, this.host.model);
  }

  /** A rule that throws is skipped, and starts again from a clean state. */
  private attempt<T>(rule: AnyRule, step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.agent.rules[rule.id] = undefined;
      this.host.record({ kind: 'failure', rule: rule.id, error });
      return undefined;
    }
  }
}

function lastWordsOf(text: string): string {
  const end = text.trimEnd().slice(-60);
  return end.slice(end.lastIndexOf('\n') + 1).trim();
}
