import { bytesPerToken, SHARED_PREFIX_TOKENS } from '@claude-turbo/billing';
import type { KeptOut, SharedPrefix } from '@claude-turbo/billing';
import { isSubscription } from '../../agents/claude-code/request-obstacles.ts';
import { sideKindOf, sideRequest, type SideKind } from '../../agents/claude-code/side-requests.ts';
import { versionIn } from '../../agents/claude-code/user-agent.ts';
import { asFields, asText } from '../../platform/json-values.ts';
import type { RequestSetup } from '../../state/sessions/session.ts';
import { valueAt } from '../../wire/json-spans.ts';
import { CACHE_MISSES, type AgentRef } from '../../state/ledger/entries.ts';
import { ANTHROPIC_API } from '../../state/upstream-choice.ts';
import { ResultClearing } from '../levers/result-clearing.ts';
import { clearingChange } from './clearing-change.ts';
import { ToolDeferral } from './tool-deferral.ts';
import type { Core } from '../core.ts';
import { recordedUsage } from '../../wire/anthropic/usage.ts';
import type { Change } from '../../wire/change.ts';
import type { Buffered, Exchange } from './exchange.ts';
import { API_CLIENT, HistoryEditor } from './history-editor.ts';
import { anchorOf, MessagesRequest } from '../../wire/anthropic/messages-request.ts';
import { decompress } from '../../wire/request-body.ts';
import type { ResponseReader } from '../../wire/anthropic/response-reader.ts';

export type PlannerNeeds = Omit<Core, 'flush'>;

export interface Plan {
  request: MessagesRequest;
  who: AgentRef;
  changes: Change[];
  sentAt: number;
  setup: RequestSetup;
  /** Set for a request that Claude Code makes beside the conversation of the agent `of`. */
  side?: { kind: SideKind; of: AgentRef };
}

/** The agent id of every request beside a conversation, so that none is taken for a turn. */
const SIDE_REQUEST = 'side';

/** Works out what to change in a request, and afterwards what that was worth. It never throws. */
export class TurnPlanner {
  private readonly editor: HistoryEditor;
  private readonly toolDeferral: ToolDeferral;
  private readonly resultClearing: ResultClearing;

  constructor(private readonly needs: PlannerNeeds) {
    this.editor = new HistoryEditor(needs);
    this.toolDeferral = new ToolDeferral(needs);
    this.resultClearing = new ResultClearing(needs);
  }

  /** A side request, or one that only counts tokens, gets the changes made so far and no new ones. */
  async plan(outgoing: Buffered, isAnswered: boolean): Promise<Plan | undefined> {
    const request = this.guarded(() => {
      const bytes = decompress(outgoing.body, outgoing.headers['content-encoding']);
      return bytes && MessagesRequest.read(bytes);
    });
    if (!request) return undefined;
    const sender = identify(outgoing, request);
    const kind = sender.agent === API_CLIENT ? undefined : sideKindIn(request, sender);
    const aside = { ...sender, agent: SIDE_REQUEST };
    // A fork reads its conversation's cache, so it needs the same changes.
    const who = kind && !sideRequest(kind).isFork ? aside : sender;
    const isTurn = isAnswered && !kind;
    // Opening the session also moves what an earlier release kept there into the journal.
    this.needs.sessions.open(who.session).onWire = true;
    // A subscription would have had the hour without our setting.
    if (isSubscription(outgoing.headers)) this.needs.meter.add(who, { kind: 'lifetime-chosen' });
    if (isTurn) await this.editor.decide(request, who);

    const levers = [
      () => this.toolDeferral.changeFor(request, who, isTurn),
      () => clearingChange(this.resultClearing, request, who, isTurn),
    ];
    const changes = [
      ...this.editor.changesFor(request, who),
      ...(who.agent === API_CLIENT ? [] : levers).flatMap((lever) => this.guarded(lever) ?? []),
    ];
    const side = kind && { kind, of: sender };
    const setup = setupOf(outgoing, request);
    return { request, who: side ? aside : who, changes, sentAt: Date.now(), setup, side };
  }

  /** The journal must be right before the client hears the answer, since its next request builds on it. */
  answered({ kept, withdrawn }: Exchange): void {
    for (const change of withdrawn) this.guarded(() => change.rejected());
    for (const change of kept) this.guarded(() => change.accepted?.());
  }

  /** Enters what the response really cost, as far as it got. */
  finished(
    { request, who, sentAt, setup, side }: Plan,
    { kept, sent }: Exchange,
    reader: ResponseReader,
    upstream?: URL,
  ): void {
    this.guarded(() => {
      for (let dropped = 0; dropped < reader.droppedHeartbeats; dropped++) {
        this.needs.meter.count(who, 'fire', { rule: 'P1_sse_heartbeat', threshold: 1 });
      }
      const { usage, model = request.model ?? 'unknown', clearedTokens, mark } = reader.finish();
      if (!usage) return;
      const response = { sentAt, endedAt: Date.now(), model, usage: recordedUsage(usage) };
      if (side) return this.needs.meter.addSideRequest(side.of, side.kind, response);

      const deferred = kept.find((change) => change.deferred)?.deferred;
      const clearedBy = kept.find((change) => change.clearedBy)?.clearedBy;
      const perToken = bytesPerToken(model);
      const shortenedBy = Math.max(0, request.bytes.length - sent.body.length);
      const { textBytes } = request;
      const keptOut = deferred && { rule: deferred.rule, tokens: deferred.bytes / perToken };
      const isToAnthropic = who.agent === 'main' && upstream?.origin === ANTHROPIC_API;
      const calls = new Set(request.results.map(({ id }) => id));
      if (mark && request.anchor === undefined)
        for (const change of kept) change.answeredWith?.(anchorOf(mark));
      const { miss } = this.needs.meter.addResponse(
        who,
        {
          kind: 'request',
          ...response,
          textBytes: textBytes && textBytes - shortenedBy - (deferred?.bytes ?? 0),
          holds: (call) => calls.has(call),
          newTokens: request.lastExchangeBytes / perToken,
          deferred: keptOut,
          sharedPrefix: sharedPrefixOf(request, keptOut, isToAnthropic),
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

function identify({ headers }: Buffered, request: MessagesRequest): AgentRef {
  const session = headers['x-claude-code-session-id'];
  // With no tools there is nothing to remember, so a program's many one-off prompts share one entry.
  const ofProgram = () => (request.tools.length > 0 ? `api-${request.fingerprint}` : 'api');
  if (typeof session !== 'string') return { session: ofProgram(), agent: API_CLIENT };
  const unnamed = request.tools.length > 0 ? 'main' : SIDE_REQUEST;
  return { session, agent: String(headers['x-claude-code-agent-id'] ?? unnamed) };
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
