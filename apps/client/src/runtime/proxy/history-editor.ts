import { estimateTokens } from '@claude-turbo/billing';
import type { Engine, ToolCall } from '@claude-turbo/heuristics';
import { wholeResult } from '../../agents/agent.ts';
import { claudeCodeTools, fromWire } from '../../agents/claude-code/tools.ts';
import { Journal } from '../../state/journal/journal.ts';
import { API_CLIENT, CACHE_MISSES } from '../../state/ledger/entries.ts';
import type { Change } from '../../wire/change.ts';
import type { WireRequest, WireResult } from '../../wire/format.ts';
import { sizeOf, stringAt } from '../../wire/json-spans.ts';
import type { Core } from '../core.ts';
import type { Sender } from './sender.ts';

/** Ids are not unique in every client, so a result is known by its size as well. */
const keyOf = ({ id, text }: WireResult) => `${id} ${sizeOf(text)}`;

/** Decides once what the API sees of each tool result, and holds to that ever after. */
export class HistoryEditor {
  private readonly journal: Journal;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly needs: Pick<Core, 'paths' | 'rules' | 'sessions' | 'meter' | 'fail'>,
  ) {
    this.journal = new Journal(needs.paths);
  }

  /**
   * Decides about the results that are new. Requests take turns, since two can share a result.
   * @param storedCalls The calls that the API holds, and the request therefore leaves out.
   */
  decide(request: WireRequest, sender: Sender, storedCalls: ToolCall[] = []): Promise<void> {
    const decided = this.turn.then(() => this.decideNow(request, sender, storedCalls));
    this.turn = decided;
    return decided;
  }

  /** Every edit that the journal holds for the request. */
  changesFor(request: WireRequest, sender: Sender): Change[] {
    return request.results.flatMap((result) => {
      try {
        return this.changeFor(request, sender, result) ?? [];
      } catch (error) {
        this.needs.fail('An edit could not be replayed', error);
        return [];
      }
    });
  }

  private changeFor(request: WireRequest, sender: Sender, result: WireResult): Change | undefined {
    const { id, text, fresh } = result;
    const original = () => stringAt(request.bytes, text) ?? '';
    const edited = text && this.journal.editOf(id, original);
    if (!text || edited === undefined) return undefined;
    const engine = () => this.engineFor(request, sender);
    return {
      splices: [{ ...text, text: JSON.stringify(edited) }],
      firstTime: fresh,
      blame: fresh ? CACHE_MISSES : undefined,
      accepted: fresh ? () => engine().delivered(id, sender.outputIn(edited).text) : undefined,
      rejected: () => {
        this.journal.revoke(id, original());
        engine().rejected(id);
      },
    };
  }

  private async decideNow(request: WireRequest, sender: Sender, storedCalls: ToolCall[]) {
    for (const result of request.results) {
      if (!result.fresh || this.journal.sawLately(keyOf(result))) continue;
      await this.shorten(request, sender, result, storedCalls).catch((error: unknown) => {
        this.needs.fail('A result was left whole', error);
      });
    }
    try {
      this.journal.markSeen(request.results.map(keyOf));
    } catch (error) {
      this.needs.fail('The journal could not be written', error);
    }
  }

  private async shorten(
    request: WireRequest,
    sender: Sender,
    result: WireResult,
    storedCalls: ToolCall[],
  ) {
    const made = request.callOf(result.id) ?? storedCalls.find(({ id }) => id === result.id);
    const call = sender.tools === claudeCodeTools ? fromWire(made) : made;
    const original = stringAt(request.bytes, result.text);
    if (!call || original === undefined) return;
    if (this.journal.editOf(result.id, () => original) !== undefined) return;

    const { who } = sender;
    const engine = this.engineFor(request, sender);
    if (who.agent === API_CLIENT) {
      this.needs.meter.countFor(who, { kind: 'invocation' });
      engine.onUserPrompt(request.latestPrompt);
    }
    const output = sender.outputIn(original);
    const { text, failed = result.failed } = output;
    const whole = wholeResult(sender, call, text, failed);
    const { text: shortened } = await engine.onWire(call, whole);
    if (shortened === undefined || this.journal.everSaw(keyOf(result))) {
      return engine.delivered(result.id, text);
    }
    // Without its memory of the fire, the engine would not let a retry through after a crash.
    if (!this.needs.sessions.save(who.session)) return engine.delivered(result.id, text);
    this.journal.record(result.id, original, output.replacedBy(shortened));
  }

  private engineFor(request: WireRequest, { who, tools, canReadOriginals }: Sender): Engine {
    const { model } = request;
    return this.needs.rules.engineFor(who, {
      model,
      tools,
      canReadOriginals,
      // Of a history that the API holds, the request shows only the end.
      contextTokens: () =>
        request.continues === undefined ? estimateTokens(request.bytes.length, model) : undefined,
      stillInContext: (id) => request.results.some((result) => result.id === id),
    });
  }
}
