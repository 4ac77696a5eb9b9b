import { bytesPerToken, SHARED_PREFIX_TOKENS } from '@claude-turbo/billing';
import type { KeptOut, SharedPrefix } from '@claude-turbo/billing';
import type { ToolCall } from '@claude-turbo/heuristics';
import { isSubscription } from '../../agents/claude-code/request-obstacles.ts';
import { sideKindOf, sideRequest, type SideKind } from '../../agents/claude-code/side-requests.ts';
import { versionIn } from '../../agents/claude-code/user-agent.ts';
import { asFields, asText } from '../../platform/json-values.ts';
import { RecentMap } from '../../platform/recent-map.ts';
import { API_CLIENT, CACHE_MISSES, type AgentRef } from '../../state/ledger/entries.ts';
import type { RequestSetup } from '../../state/sessions/session.ts';
import { ANTHROPIC_API } from '../../state/upstream-choice.ts';
import { anchorOf, MessagesRequest } from '../../wire/anthropic/messages-request.ts';
import type { Change } from '../../wire/change.ts';
import type { WireRequest } from '../../wire/format.ts';
import { valueAt } from '../../wire/json-spans.ts';
import { decompress } from '../../wire/request-body.ts';
import type { ResponseReader } from '../../wire/response-reader.ts';
import type { Route } from '../../wire/routes.ts';
import type { Core } from '../core.ts';
import { ResultClearing } from '../levers/result-clearing.ts';
import { clearingChange } from './clearing-change.ts';
import type { Buffered, Exchange } from './exchange.ts';
import { HistoryEditor } from './history-editor.ts';
import { identify, SIDE_REQUEST, type Sender } from './sender.ts';
import { ToolDeferral } from './tool-deferral.ts';

export type PlannerNeeds = Omit<Core, 'flush'>;

export interface Plan {
  request: WireRequest;
  who: AgentRef;
  changes: Change[];
  sentAt: number;
  /** False if the response has no usage, or the agent's plugin reports it. */
  isMetered: boolean;
  /** The same request, if Claude Code sent it. */
  ofClaudeCode?: MessagesRequest;
  setup?: RequestSetup;
  /** Set for a request that Claude Code makes beside the conversation of the agent `of`. */
  side?: { kind: SideKind; of: AgentRef };
}

const REMEMBERED_RESPONSES = 256;

/** Works out what to change in a request, and afterwards what that was worth. It never throws. */
export class TurnPlanner {
  private readonly editor: HistoryEditor;
  private readonly toolDeferral: ToolDeferral;
  private readonly resultClearing: ResultClearing;
  /** The responses that the API has stored, for a request that goes on from one. */
  private readonly stored = new RecentMap<{ session: string; calls: ToolCall[] }>(
    REMEMBERED_RESPONSES,
  );

  /** @param hasPlugin Whether our plugin is running in an agent other than Claude Code. */
  constructor(
    private readonly needs: PlannerNeeds,
    private readonly hasPlugin: (agent: string) => boolean = () => false,
  ) {
    this.editor = new HistoryEditor(needs);
    this.toolDeferral = new ToolDeferral(needs);
    this.resultClearing = new ResultClearing(needs);
  }

  /** A side request, or one that only counts tokens, gets the changes made so far and no new ones. */
  async plan(outgoing: Buffered, { format, isAnswered }: Route): Promise<Plan | undefined> {
    const found = this.guarded(() => {
      const bytes = decompress(outgoing.body, outgoing.headers['content-encoding']);
      const request = bytes && format.read(bytes);
      const named = this.needs.settings().config.tool_kinds;
      return request && { request, sender: identify(outgoing.headers, request, named) };
    });
    if (!found) return undefined;
    const { request, sender } = found;
    return request instanceof MessagesRequest && sender.who.agent !== API_CLIENT
      ? this.planForClaudeCode(outgoing, request, sender, isAnswered)
      : this.planForOthers(request, sender, isAnswered);
  }

  /** They get the output rules, and no lever. */
  private async planForOthers(request: WireRequest, from: Sender, isAnswered: boolean) {
    const earlier = request.continues ? this.stored.get(request.continues) : undefined;
    const who = { ...from.who, session: earlier?.session ?? from.who.session };
    const sender = { ...from, who };
    const isMetered = isAnswered && !(who.client && this.hasPlugin(who.client));
    if (isMetered) await this.editor.decide(request, sender, earlier?.calls);
    const changes = this.editor.changesFor(request, sender);
    return { request, who, changes, sentAt: Date.now(), isMetered };
  }

  private async planForClaudeCode(
    outgoing: Buffered,
    request: MessagesRequest,
    from: Sender,
    isAnswered: boolean,
  ): Promise<Plan> {
    const kind = sideKindIn(request, from.who);
    const aside = { ...from.who, agent: SIDE_REQUEST };
    // A fork reads its conversation's cache, so it needs the same changes.
    const who = kind && !sideRequest(kind).isFork ? aside : from.who;
    const sender = { ...from, who };
    const isTurn = isAnswered && !kind;
    // Opening the session also moves what an earlier release kept there into the journal.
    this.needs.sessions.open(who.session).onWire = true;
    // A subscription would have had the hour without our setting.
    if (isSubscription(outgoing.headers)) this.needs.meter.add(who, { kind: 'lifetime-chosen' });
    if (isTurn) await this.editor.decide(request, sender);

    const levers = [
      () => this.toolDeferral.changeFor(request, who, isTurn),
      () => clearingChange(this.resultClearing, request, who, isTurn),
    ];
    const changes = [
      ...this.editor.changesFor(request, sender),
      ...levers.flatMap((lever) => this.guarded(lever) ?? []),
    ];
    const side = kind && { kind, of: from.who };
    return {
      request,
      ofClaudeCode: request,
      who: side ? aside : who,
      changes,
      sentAt: Date.now(),
      isMetered: isAnswered,
      setup: setupOf(outgoing, request),
      side,
    };
  }

  /** The journal must be right before the client hears the answer, since its next request builds on it. */
  answered({ kept, withdrawn }: Exchange): void {
    for (const change of withdrawn) this.guarded(() => change.rejected());
    for (const change of kept) this.guarded(() => change.accepted?.());
  }

  /** Enters what the response really cost, as far as it got. */
  finished(
    { request, ofClaudeCode, who, sentAt, setup, side }: Plan,
    { kept, sent }: Exchange,
    reader: ResponseReader,
    upstream?: URL,
  ): void {
    this.guarded(() => {
      for (let dropped = 0; dropped < reader.droppedHeartbeats; dropped++) {
        this.needs.meter.count(who, 'fire', { rule: 'P1_sse_heartbeat', threshold: 1 });
      }
      const reported = reader.finish();
      const {
        usage,
        model = request.model ?? 'unknown',
        clearedTokens = 0,
        mark,
        stored,
      } = reported;
      if (stored) this.stored.set(stored.id, { session: who.session, calls: stored.calls });
      if (!usage) return;
      const response = { sentAt, endedAt: Date.now(), model, usage };
      if (side) return this.needs.meter.addSideRequest(side.of, side.kind, response);

      const deferred = kept.find((change) => change.deferred)?.deferred;
      const clearedBy = kept.find((change) => change.clearedBy)?.clearedBy;
      const perToken = bytesPerToken(model);
      const shortenedBy = Math.max(0, request.bytes.length - sent.body.length);
      const { textBytes } = request;
      const keptOut = deferred && { rule: deferred.rule, tokens: deferred.bytes / perToken };
      const isToAnthropic = who.agent === 'main' && upstream?.origin === ANTHROPIC_API;
      let calls: Set<string> | undefined;
      const held = () => (calls ??= new Set(request.results.map(({ id }) => id)));
      if (mark && ofClaudeCode?.anchor === undefined)
        for (const change of kept) change.answeredWith?.(anchorOf(mark));
      const { miss } = this.needs.meter.addResponse(
        who,
        {
          kind: 'request',
          ...response,
          textBytes: textBytes && textBytes - shortenedBy - (deferred?.bytes ?? 0),
          holds: (call) => request.continues !== undefined || held().has(call),
          newTokens: (request.lastExchangeBytes ?? 0) / perToken,
          deferred: keptOut,
          sharedPrefix: ofClaudeCode && sharedPrefixOf(ofClaudeCode, keptOut, isToAnthropic),
          cleared: clearedBy ? { rule: clearedBy, tokens: clearedTokens } : undefined,
          blame: kept.findLast(({ blame }) => blame)?.blame,
        },
        setup,
      );
      for (const change of kept) change.metered?.(miss !== undefined);
    });
  }

  private guarded<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.needs.fail('A part of the proxy was skipped', error);
      return undefined;
    }
  }
}

/** Without our base URL, a request to Anthropic would have been marked to share its prefix. */
function sharedPrefixOf(
  { sharedBytes, model }: MessagesRequest,
  deferred: KeptOut | undefined,
  isToAnthropic: boolean,
): SharedPrefix | undefined {
  const less = deferred?.tokens ?? 0;
  if (sharedBytes)
    return { tokens: sharedBytes / bytesPerToken(model) - less, lostBy: deferred?.rule };
  return isToAnthropic ? { tokens: SHARED_PREFIX_TOKENS - less, lostBy: CACHE_MISSES } : undefined;
}

function sideKindIn(request: MessagesRequest, { agent }: AgentRef): SideKind | undefined {
  const kind = sideKindOf(request.latestPrompt, request.tools.length);
  return kind ?? (agent === SIDE_REQUEST ? 'other' : undefined);
}

function setupOf({ headers }: Buffered, { bytes, root }: MessagesRequest): RequestSetup {
  const output = asFields(valueAt(bytes, root.members?.get('output_config')));
  return { effort: asText(output?.effort), version: versionIn(headers['user-agent']) };
}
