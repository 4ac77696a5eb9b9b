import { Meter, newMeterState } from '@claude-turbo/billing';
import type { PriceTable, Usage } from '@claude-turbo/billing';
import { Engine, type EngineEvent, type SessionMemory } from '@claude-turbo/heuristics';
import type { Heuristics } from '@claude-turbo/model-params';
import type {
  LostTurns,
  RecordedCall,
  RequestEvent,
} from '../../agents/claude-code/transcripts/events.ts';
import type { RecordedResult } from '../../agents/claude-code/transcripts/recorded-result.ts';
import { canHookReplace } from '../../agents/claude-code/hooks/tool-output.ts';
import { MAIN_AGENT } from '../../agents/claude-code/transcripts/threads.ts';
import type { ReplayOptions } from './replay-totals.ts';
import { AgentContext } from './agent-context.ts';
import type { Identifiers } from './identifiers.ts';
import type { Cut, Fire, ReplayedFires } from './fire.ts';
import { Omission } from './omission.ts';
import { fileOf, type RecordedWorld } from './recorded-world.ts';
import { ReplayHost } from './replay-host.ts';
import { runCall, type CallOutcome } from './run-call.ts';

interface Replayed {
  call: RecordedCall;
  result: RecordedResult;
  outcome: CallOutcome;
}

/** One engine's run through one file. */
export interface EngineRun {
  heuristics: Heuristics;
  hooksOnly: boolean;
  memory: SessionMemory;
  fires: ReplayedFires;
}

/** Takes one agent through the engine, and enters what the H, P and D rules would have done. */
export class RuleReplay {
  /** By the id of the call. */
  readonly cuts = new Map<string, Cut>();
  readonly #host: ReplayHost;
  readonly #context = new AgentContext();
  readonly #meter: Meter;
  /** The request at hand is from before the time asked about, so nothing gains or costs. */
  #isEarly = false;
  /** The last shortening of each file. It can stop a Write even after a compaction. */
  readonly #shortenedFiles = new Map<string | undefined, Fire>();

  constructor(
    private readonly agentId: string,
    readonly run: EngineRun,
    world: RecordedWorld,
    private readonly prices: Pick<PriceTable, 'priceOf'>,
    isExcluded: ReplayOptions['isExcluded'],
  ) {
    const priceOf = (model: string) => (this.#isEarly ? undefined : prices.priceOf(model));
    this.#meter = new Meter(newMeterState(), { prices: { priceOf } });
    this.#host = Object.assign(new ReplayHost(run.heuristics, world), { isExcluded });
  }

  /** `usage` is the request's in the baseline. */
  request(
    { request: { model }, turn, time }: RequestEvent,
    usage: Usage,
    isCopy: boolean,
    isEarly: boolean,
  ): void {
    this.#isEarly = isEarly;
    this.#host.lastRequest = { model, usage };
    this.#host.price = this.prices.priceOf(model);
    this.#context.startTurn(turn);
    this.#meter.add({ kind: 'request', sentAt: time, endedAt: time, model, usage, isCopy });
  }

  receive(text: string, fromUser: boolean): void {
    // No hook fires for the task that a subagent is given.
    if (fromUser && this.agentId === MAIN_AGENT) this.#engine().onUserPrompt(text);
    this.#context.receive(text);
  }

  write(text: string, readIdentifiers: () => Identifiers): void {
    for (const { fire } of this.#context.write(text, readIdentifiers)) fire.override(this.#meter);
  }

  async result(call: RecordedCall, result: RecordedResult, endedAt: number): Promise<void> {
    const fixed = this.run.hooksOnly && !canHookReplace(call.tool, result);
    const recorded = {
      call,
      result: fixed ? { ...result, fixed } : result,
      startedAt: call.time,
      endedAt,
    };
    const outcome = await runCall(this.#engine(), this.#host, recorded);
    this.#context.receive(outcome.shown, call.turn);
    this.#context.receive(result.reminders, call.turn);
    for (const event of outcome.events) this.#enter(event, { call, result, outcome });
    if (outcome.stopped) this.#shortenedFiles.get(fileOf(call))?.override(this.#meter);
  }

  lose(turns: LostTurns): void {
    this.#engine().forget();
    this.#meter.add({ kind: 'history-lost', calls: this.#context.lose(turns) });
  }

  #engine(): Engine {
    return new Engine(this.run.memory, this.agentId, this.#host);
  }

  #enter(event: EngineEvent, replayed: Replayed): void {
    if (event.kind === 'failure') {
      this.run.fires.failures += 1;
      return;
    }
    if (event.kind === 'fire') return this.#fire(event, replayed);

    const carried = this.#context.fireOf(event.callId);
    if (event.kind === 'override') {
      carried?.fire.override(this.#meter);
    } else if (carried) {
      carried.fetchedTokens += event.returnedTokens;
      carried.fire.fetchedSoFar(carried.fetchedTokens, this.#meter);
    }
  }

  #fire(event: EngineEvent & { kind: 'fire' }, { call, result, outcome }: Replayed): void {
    const shared = this.#context.fireOf(event.callId)?.fire;
    if (shared && shared.ref.rule !== event.rule) {
      return shared.shareWith(
        this.run.fires.add(event, { savedTokens: 0, noticeTokens: 0, time: call.time }),
      );
    }
    const omission = Omission.of(result, outcome.shown);
    const { noticeTokens } = event;
    const rewritten = outcome.action === 'rewrite';
    // What a narrowed command would have printed is not known, so none of its saving is claimed.
    const fire = this.run.fires.add(event, {
      savedTokens: rewritten ? -noticeTokens : event.savedTokens,
      noticeTokens,
      time: call.time,
    });
    this.#context.addFire(fire, call.turn, omission);
    this.#meter.add({ kind: 'fire', saving: fire.saving });
    this.cuts.set(call.id, { fire, pointsAtTurn: outcome.pointsAtTurn });
    if (event.rule === 'H2_large_read') this.#shortenedFiles.set(fileOf(call), fire);
    // Once the narrowed run had passed, the agent would still have needed the whole one.
    if (rewritten && !result.failed) fire.override(this.#meter);
  }
}
