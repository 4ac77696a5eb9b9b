import { chooseDeferred, describeDeferred, isDeferrable } from '@claude-turbo/heuristics';
import type { AgentRef } from '../../state/ledger/entries.ts';
import type { RuleRunner } from '../engine/rule-runner.ts';
import type { Change } from '../../wire/change.ts';
import { appendTo, unescapedSize, type Span, type Splice } from '../../wire/json-spans.ts';
import type { MessagesRequest } from '../../wire/anthropic/messages-request.ts';
import {
  FrozenChoices,
  NOTHING_DEFERRED,
  type Choice,
} from '../../state/journal/frozen-choices.ts';

const rule = 'C2_tool_prefix';

/** C2: keeps the schemas of rarely used tools behind Claude Code's own tool search. */
export class ToolPrefix {
  private readonly choices: FrozenChoices;

  constructor(private readonly runner: RuleRunner) {
    this.choices = new FrozenChoices(runner.paths);
  }

  changeFor(request: MessagesRequest, who: AgentRef, isTurn: boolean): Change | undefined {
    const search = request.tools
      .find(({ name }) => name === 'ToolSearch')
      ?.span.members?.get('description');
    if (!search || !request.tools.some(({ deferred }) => deferred)) return undefined;

    const opening = request.isOpening;
    const frozen = this.choices.find(request.anchor, who);
    const choice = frozen ?? (opening && isTurn ? this.choose(request, who) : NOTHING_DEFERRED);
    if (isTurn) this.freeze(request, who, choice, frozen !== undefined);
    const tools = request.tools.filter(
      ({ name, deferred }) => !deferred && choice.tools.includes(name),
    );
    const loadedNow = isTurn && this.noteUse(request, who, choice);
    if (tools.length === 0) return undefined;

    const note = JSON.stringify(choice.note).slice(1, -1);
    const unloaded = tools.filter(({ name }) => !request.loadedTools.has(name));
    const fire = { callId: '', rule, threshold: choice.threshold } as const;
    const counted = () => (this.runner.sessions.open(who.session).deferredFor ??= []);
    const count = () => {
      if (!opening || counted().includes(who.agent)) return;
      counted().push(who.agent);
      this.runner.record(who, { kind: 'fire', ...fire, savedTokens: 0 });
    };
    return {
      splices: [
        ...tools.map(({ span }) => deferring(span)),
        { start: search.end - 1, end: search.end - 1, text: note },
      ],
      firstTime: opening,
      namedBy: /defer_loading|tool_reference|deferred/i,
      blame: loadedNow ? rule : undefined,
      deferredBytes: unloaded.reduce(
        (sum, { span }) => sum + unescapedSize(request.bytes, span),
        -Buffer.byteLength(choice.note),
      ),
      accepted: count,
      answeredWith: (anchor) => this.choices.freeze(anchor, who, choice),
      rejected: () => {
        this.choices.freeze(request.anchor, who, NOTHING_DEFERRED);
        count();
        this.runner.record(who, { kind: 'override', ...fire, returnedTokens: 0 });
        this.runner.levers.turnOff(rule, 'the API refused deferred tools');
      },
    };
  }

  private choose(request: MessagesRequest, who: AgentRef): Choice {
    const { enabled, threshold } = this.runner.heuristicsFor(who)[rule];
    const offered = request.ownTools().filter(isDeferrable);
    const tools = enabled ? chooseDeferred(offered, this.runner.levers.toolUse, threshold) : [];
    this.runner.levers.noteToolUse(
      who.session,
      offered.map(({ name }) => name),
      [],
    );
    if (tools.length === 0) return NOTHING_DEFERRED;
    return { tools: tools.map(({ name }) => name), note: describeDeferred(tools), threshold };
  }

  /** A new choice that cannot be saved must not be used. One that is in use must be, saved or not. */
  private freeze(request: MessagesRequest, who: AgentRef, choice: Choice, inUse: boolean): void {
    try {
      this.choices.freeze(request.anchor, who, choice);
    } catch (error) {
      if (!inUse) throw error;
      this.runner.fail('The journal could not be written', error);
    }
  }

  /** Learns from the last exchange which tools this user needs. Returns whether it loaded one of ours. */
  private noteUse(request: MessagesRequest, who: AgentRef, choice: Choice): boolean {
    const session = this.runner.sessions.open(who.session);
    const known = (session.toolsUsed ??= []);
    const used = request.tools
      .filter(
        (tool) =>
          request.loadedTools.has(tool.name) && isDeferrable(tool) && !known.includes(tool.name),
      )
      .map(({ name }) => name);
    if (used.length === 0) return false;
    const overriddenBefore = known.some((name) => choice.tools.includes(name));
    known.push(...used);
    this.runner.levers.noteToolUse(who.session, [], used);

    if (!used.some((name) => choice.tools.includes(name))) return false;
    this.runner.meterFor(who).chargeRoundTrip(rule);
    if (!overriddenBefore) {
      const { threshold } = choice;
      this.runner.record(who, { kind: 'override', callId: '', rule, threshold, returnedTokens: 0 });
    }
    return true;
  }
}

function deferring(tool: Span): Splice {
  const flag = tool.members?.get('defer_loading');
  return flag ? { ...flag, text: 'true' } : appendTo(tool, '"defer_loading":true');
}
