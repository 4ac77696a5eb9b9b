import type { RuleId } from '@claude-turbo/model-params';
import type { Host } from '../host.ts';
import { RULES } from '../generated/rules.ts';
import { countLines } from '../text/lines.ts';
import { NOTICE_START } from '../text/notice.ts';
import type { ToolCall, ToolResult } from '../tool-call.ts';
import { intervene, settleRewrite, type Intervention, type Stage } from './intervene.ts';
import { memoryOfAgent, remember, take } from './memory.ts';
import type { AgentMemory, OpenCall, SessionMemory } from './memory.ts';
import { Overrides } from './overrides.ts';
import { ParsedCall } from './parsed-call.ts';
import { RuleSet, type AnyRule } from './rule-set.ts';
import { shorten } from './shorten.ts';

export type Decision =
  | { action: 'pass' }
  /** Only ever for a read of an original that was saved for this conversation. */
  | { action: 'allow' }
  | Intervention;

export interface Amendment {
  rule?: RuleId;
  /** Replaces the result. */
  text?: string;
  /** A remark to go with the result. Never holds file or tool text. */
  context?: string;
}

const MAX_OPEN_CALLS = 64;
const MAX_RESULT_LENGTH = 4_000_000;
const MAX_RESULT_LINES = 100_000;

/** Runs the rules for one agent. It keeps nothing outside `session`, and is cheap to make. */
export class Engine {
  private readonly agent: AgentMemory;
  private readonly rules: RuleSet;
  private readonly overrides: Overrides;

  constructor(
    private readonly session: SessionMemory,
    agentId: string,
    private readonly host: Host,
    rules: readonly AnyRule[] = RULES,
  ) {
    this.agent = memoryOfAgent(session, agentId);
    this.rules = new RuleSet(rules, session, this.agent, host);
    this.overrides = new Overrides(this.agent.fires, host);
  }

  beforeTool(toolCall: ToolCall, stage?: Stage): Decision {
    const call = ParsedCall.of(toolCall, this.host.tools);
    const started = this.open(call);
    if (call.readFile !== undefined) {
      const { originals } = this.host;
      const id = originals.callIdOf(call.readFile);
      if (id !== undefined) {
        // A fork's history holds calls whose originals lie in its parent's folder.
        const isOwn = originals.pathFor(id) === call.readFile || this.host.stillInContext(id);
        return { action: isOwn ? 'allow' : 'pass' };
      }
      started.fileVersion = this.host.fileVersion(call.readFile);
    }
    this.markIfExempt(call, started);

    const decision = intervene(this.rules, this.overrides, { call, started }, stage);
    const willRun = !decision || decision.action === 'rewrite';
    if (willRun && call.mayWrite) this.session.writes++;
    return decision ?? { action: 'pass' };
  }

  /** `startedAt` is for a call that `beforeTool` was not asked about. */
  async afterTool(toolCall: ToolCall, whole: ToolResult, startedAt?: number): Promise<Amendment> {
    const result = withinLimits(whole);
    const known = this.openCall(toolCall.id);
    // A `cd` has taken effect by now, so the call is read from the folder that it started in.
    const call = ParsedCall.of({ ...toolCall, cwd: known?.cwd ?? toolCall.cwd }, this.host.tools);
    const step = { call, started: known ?? this.openLate(call, startedAt) };
    if (call.mayWrite) this.session.writes++;
    if (call.editedFile !== undefined) this.overrides.noteEdit(call.editedFile);

    const remark = settleRewrite(this.rules, this.overrides, step, result);
    const shortened = result.fixed ? undefined : await shorten(this.rules, step, result);
    const shown = shortened?.text ?? result.text;
    if (result.fixed) step.started.deferred = true;
    if (!result.partial) step.started.expectedTail = tailOf(shown);

    this.overrides.noteResult(call, shown, this.session.writes);
    for (const rule of this.rules.all) {
      const outcome = { result, shown, shortenedBy: shortened?.rule };
      this.rules.attempt(rule, () => rule.observe?.(this.rules.contextFor(rule, step), outcome));
    }
    return remark ?? shortened ?? {};
  }

  /** A result on its way to the API. It is shortened only if no hook has had the chance to. */
  async onWire(toolCall: ToolCall, result: ToolResult): Promise<Amendment> {
    // A fork, or the agent that writes a summary, sends another agent's results as its own.
    const dealtWith = this.session.agents.some(
      (agent) =>
        agent.settled?.includes(toolCall.id) ||
        (agent !== this.agent && agent.calls.some(({ id }) => id === toolCall.id)),
    );
    if (dealtWith || result.text.includes(NOTICE_START)) return {};
    const started = this.openCall(toolCall.id);
    if (!started?.deferred) return this.afterTool(toolCall, result);

    const call = ParsedCall.of({ ...toolCall, cwd: started.cwd }, this.host.tools);
    const shortened = await shorten(this.rules, { call, started }, withinLimits(result));
    delete started.deferred;
    delete started.expectedTail;
    // The rules saw this result whole, which the model now will not.
    if (shortened) this.rules.retract(call.id);
    return shortened ?? {};
  }

  /** What the model really got. Another hook may have replaced our version, or the tool's. */
  delivered(callId: string, text: string): void {
    const started = this.openCall(callId);
    if (started?.expectedTail && !text.includes(started.expectedTail)) this.rules.retract(callId);
    if (started?.deferred) return;

    take(this.agent.calls, (open) => open === started);
    remember((this.agent.settled ??= []), callId, MAX_OPEN_CALLS);
    if (started?.unconfirmed && text.includes(started.unconfirmed.marker)) {
      this.overrides.count(started.unconfirmed.fire);
    }
    // A permission rule that we cannot read may have refused the rewrite. It is not tried again.
    if (started?.rewrite && !started.rewrite.ran) {
      remember((this.agent.refusedRewrites ??= []), started.rewrite.to, MAX_OPEN_CALLS);
    }
  }

  /** The API refused our version of a result, and was sent the original. */
  rejected(callId: string): void {
    const fire = take(this.agent.calls, (open) => open.id === callId)?.unconfirmed?.fire;
    if (!fire) return;
    this.overrides.count(fire);
    this.overrides.overrideCall(callId);
  }

  onUserPrompt(prompt: string): void {
    for (const rule of this.rules.enabled) {
      this.rules.attempt(rule, () => rule.onUserPrompt?.(this.rules.stateOf(rule), prompt));
    }
  }

  /** The agent's context was compacted, cleared or rewound. */
  forget(): void {
    for (const rule of this.rules.all) {
      if (!rule.outlivesContext) this.agent.rules[rule.id] = undefined;
    }
    this.agent.fires.length = 0;
  }

  private openCall(id: string): OpenCall | undefined {
    return this.agent.calls.find((open) => open.id === id);
  }

  private open({ id, cwd }: ParsedCall): OpenCall {
    const started = { id, cwd, at: this.host.now() };
    take(this.agent.calls, (open) => open.id === id);
    remember(this.agent.calls, started, MAX_OPEN_CALLS);
    return started;
  }

  /** For a call whose start no hook saw. Unless its time is known, anything may have changed while it ran. */
  private openLate(call: ParsedCall, startedAt?: number): OpenCall {
    const started = Object.assign(this.open(call), { at: 0 });
    if (startedAt !== undefined && call.readFile !== undefined) {
      // In this order, a change between the two looks is seen as well.
      const version = this.host.fileVersion(call.readFile);
      const query = { roots: [call.readFile], since: startedAt, earlierCallId: call.id };
      if (this.host.nothingChanged(query)) started.fileVersion = version;
    }
    this.markIfExempt(call, started);
    return started;
  }

  private markIfExempt(call: ParsedCall, started: OpenCall): void {
    const isRetry = this.overrides.isRetry(call, this.session.writes);
    if (isRetry || this.host.isExcluded?.(call.exclusionTargets)) started.exempt = true;
  }
}

/** The rules run in the process that carries API streams, so a huge result is kept from them. */
function withinLimits(result: ToolResult): ToolResult {
  const { text } = result;
  const tooLarge =
    text.length > MAX_RESULT_LENGTH ||
    (text.length > MAX_RESULT_LINES && countLines(text) > MAX_RESULT_LINES);
  return tooLarge ? { ...result, text: '', lines: undefined, partial: true } : result;
}

function tailOf(text: string): string {
  const end = text.trimEnd().slice(-60);
  return end.slice(end.lastIndexOf('\n') + 1).trim();
}
