import { estimateTokens } from '@claude-turbo/billing';
import type { Engine } from '@claude-turbo/heuristics';
import { CACHE_MISSES, type AgentRef } from '../../state/ledger/entries.ts';
import { fromWire, isReadTool } from '../../agents/claude-code/tools.ts';
import type { Core } from '../core.ts';
import { withoutReminders } from '../../agents/claude-code/transcripts/reminders.ts';
import type { Change } from '../../wire/change.ts';
import { Journal } from '../../state/journal/journal.ts';
import { stringAt } from '../../wire/json-spans.ts';
import type { MessagesRequest, WireResult } from '../../wire/anthropic/messages-request.ts';

/** Ids are not unique in every client, so a result is known by its size as well. */
const keyOf = ({ id, text }: WireResult) => `${id} ${text ? text.end - text.start : 0}`;

/** Decides once what the API sees of each tool result, and holds to that ever after. */
export class HistoryEditor {
  private readonly journal: Journal;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly needs: Pick<Core, 'paths' | 'rules' | 'sessions' | 'counters' | 'fail'>,
  ) {
    this.journal = new Journal(needs.paths);
  }

  /** Decides about the results that are new. Requests take turns, since two can share a result. */
  decide(request: MessagesRequest, who: AgentRef): Promise<void> {
    const decided = this.turn.then(() => this.decideNow(request, who));
    this.turn = decided;
    return decided;
  }

  /** Every edit that the journal holds for the request. */
  changesFor(request: MessagesRequest, who: AgentRef): Change[] {
    return request.results.flatMap((result) => {
      try {
        return this.changeFor(request, who, result) ?? [];
      } catch (error) {
        this.needs.fail('An edit could not be replayed', error);
        return [];
      }
    });
  }

  private changeFor(
    request: MessagesRequest,
    who: AgentRef,
    result: WireResult,
  ): Change | undefined {
    const { id, text, fresh } = result;
    const original = () => stringAt(request.bytes, text) ?? '';
    const edited = text && this.journal.editOf(id, original);
    if (!text || edited === undefined) return undefined;
    return {
      splices: [{ ...text, text: JSON.stringify(edited) }],
      firstTime: fresh,
      blame: fresh ? CACHE_MISSES : undefined,
      accepted: fresh ? () => this.engineFor(request, who).delivered(id, edited) : undefined,
      rejected: () => {
        this.journal.revoke(id, original());
        this.engineFor(request, who).rejected(id);
      },
    };
  }

  private async decideNow(request: MessagesRequest, who: AgentRef): Promise<void> {
    for (const result of request.results) {
      if (!result.fresh || this.journal.sawLately(keyOf(result))) continue;
      await this.shorten(request, who, result).catch((error: unknown) => {
        this.needs.fail('A result was left whole', error);
      });
    }
    try {
      this.journal.markSeen(request.results.map(keyOf));
    } catch (error) {
      this.needs.fail('The journal could not be written', error);
    }
  }

  private async shorten(request: MessagesRequest, who: AgentRef, result: WireResult) {
    const call = fromWire(request.callOf(result.id));
    const original = stringAt(request.bytes, result.text);
    if (!call || original === undefined) return;
    if (this.journal.editOf(result.id, () => original) !== undefined) return;

    const engine = this.engineFor(request, who);
    if (who.agent === API_CLIENT) {
      this.needs.counters.count({ kind: 'invocation' });
      engine.onUserPrompt(request.latestPrompt);
    }
    const text = withoutReminders(original);
    const sentBytes = Buffer.byteLength(text);
    // A Read has Claude Code's line numbers in it by now, and is left to the hooks.
    const whole = { text, failed: result.failed, sentBytes, partial: isReadTool(call.tool) };
    const { text: shortened } = await engine.onWire(call, whole);
    if (shortened === undefined || this.journal.everSaw(keyOf(result))) {
      return engine.delivered(result.id, text);
    }
    // Without its memory of the fire, the engine would not let a retry through after a crash.
    if (!this.needs.sessions.save(who.session)) return engine.delivered(result.id, text);
    this.journal.record(result.id, original, shortened + original.slice(text.length));
  }

  private engineFor(request: MessagesRequest, who: AgentRef): Engine {
    const { model } = request;
    return this.needs.rules.engineFor(who, {
      model,
      canReadOriginals: request.tools.some(({ name }) => isReadTool(name)),
      contextTokens: () => estimateTokens(request.bytes.length, model),
      stillInContext: (id) => request.results.some((result) => result.id === id),
    });
  }
}

/** The agent id of a client that is not Claude Code. */
export const API_CLIENT = 'api';
