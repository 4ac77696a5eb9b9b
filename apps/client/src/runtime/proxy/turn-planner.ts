import type { AgentRef } from '../../state/ledger/entries.ts';
import { ColdClear } from '../levers/cold-clear.ts';
import { ToolPrefix } from '../levers/tool-prefix.ts';
import type { RuleRunner } from '../engine/rule-runner.ts';
import { recordedUsage } from '../../wire/anthropic/usage.ts';
import type { Change } from '../../wire/change.ts';
import type { Buffered, Exchange } from './exchange.ts';
import { API_CLIENT, HistoryEditor } from './history-editor.ts';
import { anchorOf, MessagesRequest } from '../../wire/anthropic/messages-request.ts';
import { decompress } from '../../wire/request-body.ts';
import type { ResponseReader } from '../../wire/anthropic/response-reader.ts';

export interface Plan {
  request: MessagesRequest;
  who: AgentRef;
  changes: Change[];
  sentAt: number;
}

/** Claude Code's small requests beside a conversation, such as the one for its title. */
const SIDE_REQUEST = 'side';

/** Works out what to change in a request, and afterwards what that was worth. It never throws. */
export class TurnPlanner {
  private readonly editor: HistoryEditor;
  private readonly toolPrefix: ToolPrefix;
  private readonly coldClear: ColdClear;

  constructor(private readonly runner: RuleRunner) {
    this.editor = new HistoryEditor(runner);
    this.toolPrefix = new ToolPrefix(runner);
    this.coldClear = new ColdClear(runner);
  }

  /** A request that only counts tokens is no turn: it gets the changes made so far, and no new ones. */
  async plan(outgoing: Buffered, isTurn: boolean): Promise<Plan | undefined> {
    const request = this.guarded(() => {
      const bytes = decompress(outgoing.body, outgoing.headers['content-encoding']);
      return bytes && MessagesRequest.read(bytes);
    });
    if (!request) return undefined;
    const who = identify(outgoing, request);
    if (isTurn) await this.editor.decide(request, who);

    const levers = who.agent === API_CLIENT ? [] : [this.toolPrefix, this.coldClear];
    const changes = [
      ...this.editor.changesFor(request, who),
      ...levers.flatMap((lever) => this.guarded(() => lever.changeFor(request, who, isTurn)) ?? []),
    ];
    this.runner.sessions.open(who.session).onWire = true;
    return { request, who, changes, sentAt: Date.now() };
  }

  /** The journal must be right before the client hears the answer, since its next request builds on it. */
  answered({ kept, withdrawn }: Exchange): void {
    for (const change of withdrawn) this.guarded(() => change.rejected());
    for (const change of kept) this.guarded(() => change.accepted?.());
  }

  /** Enters what the response really cost, as far as it got. */
  finished({ request, who, sentAt }: Plan, { kept, sent }: Exchange, reader: ResponseReader): void {
    this.guarded(() => {
      for (let dropped = 0; dropped < reader.droppedHeartbeats; dropped++) {
        this.runner.record(who, {
          kind: 'fire',
          rule: 'P1_sse_heartbeat',
          threshold: 1,
          callId: '',
          savedTokens: 0,
        });
      }
      const { usage, model = request.model ?? 'unknown', clearedTokens, mark } = reader.finish();
      if (!usage) return;

      const deferredBytes = kept.reduce((sum, change) => sum + (change.deferredBytes ?? 0), 0);
      const shortenedBy = Math.max(0, request.bytes.length - sent.body.length);
      const { textBytes } = request;
      const calls = new Set(request.results.map(({ id }) => id));
      if (mark && request.anchor === undefined)
        for (const change of kept) change.answeredWith?.(anchorOf(mark));
      const missed = this.runner.meterRequest(who, {
        sentAt,
        endedAt: Date.now(),
        model,
        usage: recordedUsage(usage),
        textBytes: textBytes && textBytes - shortenedBy - deferredBytes,
        holds: (call) => calls.has(call),
        newBytes: request.lastExchangeBytes,
        deferredBytes,
        clearedTokens: kept.some(({ clearsResults }) => clearsResults) ? clearedTokens : 0,
        blame: kept.findLast(({ blame }) => blame)?.blame,
      });
      this.coldClear.watch(request, who, missed);
    });
  }

  private guarded<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.runner.fail('A part of the proxy was skipped', error);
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
