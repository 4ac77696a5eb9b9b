import { decisionOf } from '@claude-turbo/heuristics';
import { offeredTool, TOOL_SEARCH } from '../../agents/claude-code/lever-tools.ts';
import { sumOf } from '../../platform/sum-of.ts';
import { lifetimesOf } from '../../state/config/lifetimes.ts';
import {
  FrozenChoices,
  NOTHING_DEFERRED,
  type Choice,
} from '../../state/journal/frozen-choices.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import type { MessagesRequest } from '../../wire/anthropic/messages-request.ts';
import { addingToString, deferring } from '../../wire/anthropic/request-edits.ts';
import type { Change } from '../../wire/change.ts';
import { unescapedSize } from '../../wire/json-spans.ts';
import type { Core } from '../core.ts';

/** Carries out `defer-tools`: the tools go behind the agent's own tool search, for the whole conversation. */
export class ToolDeferral {
  private readonly choices: FrozenChoices;

  constructor(
    private readonly needs: Pick<
      Core,
      'paths' | 'settings' | 'levers' | 'leverStore' | 'meter' | 'fail'
    >,
  ) {
    this.choices = new FrozenChoices(needs.paths);
  }

  changeFor(request: MessagesRequest, who: AgentRef, isTurn: boolean): Change | undefined {
    const { levers, leverStore, meter } = this.needs;
    const search = request.tools.find(({ name }) => name === TOOL_SEARCH);
    const description = search?.span.members?.get('description');
    if (!description || !request.tools.some(({ deferred }) => deferred)) return undefined;

    const opening = request.isOpening;
    const frozen = this.choices.find(request.anchor, who);
    const choice = frozen ?? (opening && isTurn ? this.choose(request, who) : NOTHING_DEFERRED);
    if (isTurn) this.freeze(request, who, choice, frozen !== undefined);
    const loadedNow = isTurn && this.reportUse(request, who, choice);
    const tools = request.tools.filter(
      ({ name, deferred }) => !deferred && choice.tools.includes(name),
    );
    if (tools.length === 0) return undefined;

    const { rule, note, threshold } = choice;
    const unloaded = tools.filter(({ name }) => !request.loadedTools.has(name));
    const bytes = sumOf(unloaded, ({ span }) => unescapedSize(span)) - Buffer.byteLength(note);
    const count = () => opening && levers.ask(who, { kind: 'tools-deferred', threshold });
    return {
      splices: [...tools.map(({ span }) => deferring(span)), addingToString(description, note)],
      firstTime: opening,
      namedBy: /defer_loading|tool_reference|deferred/i,
      blame: loadedNow ? rule : undefined,
      deferred: { rule, bytes },
      accepted: count,
      answeredWith: (anchor) => this.choices.freeze(anchor, who, choice),
      rejected: () => {
        this.choices.freeze(request.anchor, who, NOTHING_DEFERRED);
        count();
        meter.count(who, 'override', choice);
        leverStore.turnOff(rule, 'the API refused deferred tools');
      },
    };
  }

  private choose(request: MessagesRequest, who: AgentRef): Choice {
    const tools = request
      .ownTools()
      .map(({ name, bytes, description }) => offeredTool(name, bytes, description));
    const history = this.needs.leverStore.toolUse;
    // Behind a base URL, Claude Code mostly gives up the shared prefix by itself.
    const sharesPrefix = request.sharedBytes !== undefined;
    const { short, long } = lifetimesOf(this.needs.settings().config);
    const cacheLifetime = request.bytes.includes('"ttl":"1h"') ? long : short;
    const opening = { kind: 'opening', tools, history, sharesPrefix, cacheLifetime } as const;
    const asked = this.needs.levers.ask(who, opening, request.model);
    const deferral = decisionOf(asked, 'defer-tools');
    if (!deferral) return NOTHING_DEFERRED;
    const { rule, note, threshold } = deferral;
    return { rule, tools: deferral.tools, note, threshold };
  }

  /** A new choice that cannot be saved must not be used. One that is in use must be, saved or not. */
  private freeze(request: MessagesRequest, who: AgentRef, choice: Choice, inUse: boolean): void {
    try {
      this.choices.freeze(request.anchor, who, choice);
    } catch (error) {
      if (!inUse) throw error;
      this.needs.fail('The journal could not be written', error);
    }
  }

  /** Returns whether the last exchange loaded a tool that we had deferred. */
  private reportUse(request: MessagesRequest, who: AgentRef, choice: Choice): boolean {
    const tools = request.tools
      .filter(({ name }) => request.loadedTools.has(name))
      .map(({ name, bytes }) => offeredTool(name, bytes));
    const { tools: deferred, threshold } = choice;
    const asked = this.needs.levers.ask(who, { kind: 'tools-used', tools, deferred, threshold });
    return decisionOf(asked, 'extra-work') !== undefined;
  }
}
