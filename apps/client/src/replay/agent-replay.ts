import { carryRates, estimateTokens, roundTripDollars } from '@claude-turbo/billing';
import { Engine, type EngineEvent, type SessionMemory } from '@claude-turbo/heuristics';
import type { AgentEvent, RecordedCall, RecordedRequest } from '../transcripts/events.ts';
import { textsIn } from '../transcripts/fields.ts';
import type { RecordedResult } from '../transcripts/recorded-result.ts';
import { MAIN_AGENT } from '../transcripts/threads.ts';
import { AgentContext } from './agent-context.ts';
import type { Books, ReplayOptions } from './books.ts';
import { cluesInCall, cluesInText, type Clues } from './clues.ts';
import type { Fire } from './fire.ts';
import { Omission } from './omission.ts';
import { fileOf, withDistinctBlanks } from './recorded-world.ts';
import { ReplayHost } from './replay-host.ts';
import { runCall, type CallOutcome } from './run-call.ts';

interface Replayed {
  call: RecordedCall;
  result: RecordedResult;
  outcome: CallOutcome;
}

/** Replays one agent, and enters what the rules would have done on the books. */
export class AgentReplay {
  readonly #host: ReplayHost;
  readonly #context = new AgentContext();
  /** The last shortening of each file. It can stop a Write even after a compaction. */
  readonly #shortenedFiles = new Map<string | undefined, Fire>();
  #inCopiedRequest = false;

  constructor(
    private readonly agentId: string,
    private readonly memory: SessionMemory,
    private readonly books: Books,
    private readonly options: ReplayOptions,
  ) {
    this.#host = new ReplayHost(options.heuristics);
  }

  async take(event: AgentEvent): Promise<void> {
    switch (event.kind) {
      case 'request':
        return this.#request(event.request, event.turn);
      case 'usage':
        this.books.requests.add(event.request);
        return;
      case 'heard':
        // No hook fires for the task that a subagent is given.
        if (event.fromUser && this.agentId === MAIN_AGENT) this.#engine().hear(event.text);
        return this.#context.receive(event.text);
      case 'said':
        return this.#write(event.text, () => cluesInText(event.text));
      case 'call':
        if (!this.#inCopiedRequest) this.books.toolCalls += 1;
        return this.#write(textsIn(event.call.input).join('\n'), () => cluesInCall(event.call));
      case 'result':
        return this.#result(withDistinctBlanks(event.call), event.result, event.time);
      case 'lost':
        this.#engine().forget();
        this.#host.world.forget();
        return this.#context.lose(event.turns);
    }
  }

  #engine(): Engine {
    return new Engine(this.memory, this.agentId, this.#host);
  }

  #request(request: RecordedRequest, turn: number): void {
    this.#host.lastRequest = request;
    this.#inCopiedRequest = !this.books.requests.add(request);
    const price = this.#inCopiedRequest ? undefined : this.options.prices.priceOf(request.model);
    this.#context.startTurn(turn, price && carryRates(request.usage, price));
  }

  #write(text: string, readClues: () => Clues): void {
    for (const { fire } of this.#context.write(text, readClues)) this.#override(fire);
  }

  async #result(call: RecordedCall, result: RecordedResult, endedAt: number): Promise<void> {
    const recorded = { call, result, startedAt: call.time, endedAt };
    const outcome = await runCall(this.#engine(), this.#host, recorded);
    this.#context.receive(outcome.shown, call.turn);
    this.#context.receive(result.reminders, call.turn);
    for (const event of outcome.events) this.#enter(event, { call, result, outcome });
    if (outcome.stopped) this.#override(this.#shortenedFiles.get(fileOf(call)));
  }

  #enter(event: EngineEvent, replayed: Replayed): void {
    if (event.kind === 'failure') {
      this.books.ruleFailures += 1;
      return;
    }
    if (event.kind === 'fire') return this.#fire(event, replayed);

    const carried = this.#context.fireOf(event.callId);
    if (event.kind === 'override') {
      this.#override(carried?.fire);
    } else if (carried) {
      carried.fetchedTokens += event.returnedTokens;
      carried.fire.fetchedSoFar(carried.fetchedTokens);
    }
  }

  #fire(event: EngineEvent & { kind: 'fire' }, { call, result, outcome }: Replayed): void {
    const shared = this.#context.fireOf(event.callId)?.fire;
    if (shared && shared.ref.rule !== event.rule) {
      return shared.shareWith(this.books.enter(event, { savedTokens: 0, noticeTokens: 0 }));
    }
    const omission = new Omission(result.text, outcome.shown);
    const noticeBytes = omission.noticeBytes + Buffer.byteLength(outcome.remark);
    const noticeTokens = estimateTokens(noticeBytes, this.#host.model);
    const rewritten = outcome.action === 'rewrite';
    // What a narrowed command would have printed is not known, so none of its saving is claimed.
    const fire = this.books.enter(event, {
      savedTokens: rewritten ? -noticeTokens : event.savedTokens,
      noticeTokens,
    });
    this.#context.addFire(fire, call.turn, omission);
    if (event.rule === 'H2_large_read') this.#shortenedFiles.set(fileOf(call), fire);
    // Once the narrowed run had passed, the agent would still have needed the whole one.
    if (rewritten && !result.failed) this.#override(fire);
  }

  #override(fire: Fire | undefined): void {
    const request = this.#host.lastRequest;
    const price = request && this.options.prices.priceOf(request.model);
    fire?.override(price ? roundTripDollars(request.usage, price) : 0);
  }
}
