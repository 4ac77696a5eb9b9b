import { estimateTokens } from '@claude-turbo/billing';
import type { Engine } from '@claude-turbo/heuristics';
import type { AgentRef } from '../ledger/entries.ts';
import type { RuleRunner } from '../live/rule-runner.ts';
import { withoutReminders } from '../transcripts/reminders.ts';
import { Journal } from './journal.ts';
import { stringAt, type Splice } from './json-spans.ts';
import type { MessagesRequest, WireResult } from './messages-request.ts';

export interface Edit {
  result: WireResult;
  original: string;
  edited: string;
  splice: Splice;
}

/** Ids are not unique in every client, so a result is known by its size as well. */
const keyOf = ({ id, text }: WireResult) => `${id} ${text ? text.end - text.start : 0}`;

/** Decides once what the API sees of each tool result, and holds to that ever after. */
export class HistoryEditor {
  private readonly journal: Journal;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly runner: RuleRunner) {
    this.journal = new Journal(runner.paths);
  }

  /** Decides about the results that are new. Requests take turns, since two can share a result. */
  decide(request: MessagesRequest, who: AgentRef): Promise<void> {
    const decided = this.turn.then(() => this.decideNow(request, who));
    this.turn = decided;
    return decided;
  }

  /** Every edit that the journal holds for the request. */
  editsFor(request: MessagesRequest): Edit[] {
    return request.results.flatMap((result) => {
      if (!result.text) return [];
      const { start, end } = result.text;
      let original: string | undefined;
      const readOriginal = () => (original ??= stringAt(request.bytes, result.text) ?? '');
      try {
        const edited = this.journal.editOf(result.id, readOriginal);
        if (edited === undefined) return [];
        const splice = { start, end, text: JSON.stringify(edited) };
        return [{ result, original: readOriginal(), edited, splice }];
      } catch (error) {
        this.runner.fail('An edit could not be replayed', error);
        return [];
      }
    });
  }

  /** The API has taken the request with these first-time edits. */
  accepted(request: MessagesRequest, who: AgentRef, edits: readonly Edit[]): void {
    for (const { result, edited } of edits)
      this.engineFor(request, who).delivered(result.id, edited);
  }

  /** The API has refused the request with these edits, and taken it without them. */
  rejected(request: MessagesRequest, who: AgentRef, edits: readonly Edit[]): void {
    for (const { result, original } of edits) {
      this.journal.revoke(result.id, original);
      this.engineFor(request, who).rejected(result.id);
    }
  }

  private async decideNow(request: MessagesRequest, who: AgentRef): Promise<void> {
    for (const result of request.results) {
      if (!result.fresh || this.journal.sawLately(keyOf(result))) continue;
      await this.shorten(request, who, result).catch((error: unknown) => {
        this.runner.fail('A result was left whole', error);
      });
    }
    try {
      this.journal.markSeen(request.results.map(keyOf));
    } catch (error) {
      this.runner.fail('The journal could not be written', error);
    }
  }

  private async shorten(request: MessagesRequest, who: AgentRef, result: WireResult) {
    const call = request.callOf(result.id);
    const original = stringAt(request.bytes, result.text);
    if (!call || original === undefined) return;
    if (this.journal.editOf(result.id, () => original) !== undefined) return;

    const engine = this.engineFor(request, who);
    if (who.agent === API_CLIENT) {
      this.runner.counters.count({ kind: 'invocation' });
      engine.hear(request.latestPrompt);
    }
    const text = withoutReminders(original);
    const sentBytes = Buffer.byteLength(text);
    // A Read has Claude Code's line numbers in it by now, and is left to the hooks.
    const whole = { text, failed: result.failed, sentBytes, partial: call.tool === 'Read' };
    const { text: shortened } = await engine.onWire(call, whole);
    if (shortened === undefined || this.journal.everSaw(keyOf(result))) {
      return engine.delivered(result.id, text);
    }
    // Without its memory of the fire, the engine would not let a retry through after a crash.
    if (!this.runner.sessions.save(who.session)) return engine.delivered(result.id, text);
    this.journal.record(result.id, original, shortened + original.slice(text.length));
  }

  private engineFor(request: MessagesRequest, who: AgentRef): Engine {
    const { model } = request;
    return this.runner.engineFor(who, {
      model,
      canReadOriginals: request.hasTool('Read'),
      contextTokens: () => estimateTokens(request.bytes.length, model),
      stillInContext: (id) => request.results.some((result) => result.id === id),
      // The wire shows nothing of the disk or of the user's permissions.
      fileVersion: () => undefined,
      nothingChanged: () => false,
      permissionsAgree: () => false,
    });
  }
}

/** The agent id of a client that is not Claude Code. */
export const API_CLIENT = 'api';
