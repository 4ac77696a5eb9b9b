import { cacheStateAt, promptTokens, surelyColdAt, type SentRequest } from '@claude-turbo/billing';
import { decisionOf, type LeverDecision } from '@claude-turbo/heuristics';
import type { Refresh, WaitingFor } from '@claude-turbo/heuristics';
import type { AgentRef } from '../../state/ledger/entries.ts';
import { mayRefuseChange } from '../../wire/refusal.ts';
import type { Core } from '../core.ts';

export interface PausedRequest {
  who: AgentRef;
  /** As the request names it. A response may name the same model in another way. */
  model: string | undefined;
  paysByToken: boolean;
  sharesPrefix?: boolean;
  /** Called when no more refreshes will come. */
  onEnd?: () => void;
}

interface Pause extends PausedRequest {
  /** Ends the pause when its cache has gone cold. */
  expiry?: NodeJS.Timeout;
  refreshes: Refresh[];
  /** When the request before it was sent. */
  since: number;
}

/** A status of 0 means that no answer came. */
export type RefreshOutcome = Omit<SentRequest, 'model'> & { status: number };

const MAX_CONVERSATIONS = 8;

/**
 * Carries out `refresh-cache`, all but the request itself, which the proxy or the plugin sends. A
 * pause lasts from a response to the main agent until its next request.
 */
export class Pauses {
  private readonly open = new Map<string, Pause>();
  /** A refresh is paid for even if its pause ends while it is under way. */
  private readonly underWay = new Map<
    string,
    { pause: Pause; refresh: LeverDecision<'refresh-cache'> }
  >();

  constructor(
    private readonly needs: Pick<Core, 'settings' | 'levers' | 'leverStore' | 'meter'>,
    private readonly isOpen: (session: string) => boolean,
  ) {}

  /** Returns the time of the first refresh, if there is to be one. */
  start(request: PausedRequest): number | undefined {
    const { session } = request.who;
    this.end(session);
    const since = this.needs.meter.stateOf(request.who).shape?.lastAt ?? 0;
    const pause = { ...request, refreshes: [], since };
    const at = this.nextDue(pause);
    if (at === undefined) return undefined;
    const [oldest] = this.open.keys();
    if (oldest !== undefined && this.open.size >= MAX_CONVERSATIONS) this.end(oldest);
    this.open.set(session, pause);
    this.endWhenCold(pause);
    return at;
  }

  /** `next` is the request that ends the pause, if one does. */
  end(session: string, next?: { model?: string }): void {
    const pause = this.open.get(session);
    if (!pause) return;
    clearTimeout(pause.expiry);
    this.open.delete(session);
    pause.onEnd?.();

    const { who, model, refreshes } = pause;
    const { last } = this.needs.meter.stateOf(who);
    const goesOn = last && next && next.model === model;
    const cache = goesOn ? cacheStateAt(last, Date.now()) : undefined;
    this.needs.levers.ask(who, { kind: 'pause-ended', refreshes, cache });
  }

  /**
   * Whether the refresh that is due may be sent. If so, its cost is set aside until `settle`. A caller
   * that cannot tell what the agent is waiting for leaves that to the Stop hook.
   */
  reserve(session: string, waitingFor?: WaitingFor): boolean {
    const { settings, leverStore, meter } = this.needs;
    const pause = this.open.get(session);
    if (!pause || !this.isOpen(session)) return false;
    const hasStopped = (meter.stateOf(pause.who).stoppedAt ?? 0) > pause.since;
    // The params, the day's spending and the clock may all have moved since it was planned.
    const refresh = this.nextRefresh(pause, waitingFor ?? (hasStopped ? 'user' : 'work'));
    const cap = settings().config.keep_warm_daily_usd;
    if (!refresh || !leverStore.spend(refresh.expectedUsd, cap)) return false;
    this.underWay.set(session, { pause, refresh });
    return true;
  }

  /** Returns the time of the next refresh, if there is to be one. */
  settle(session: string, { status, ...request }: RefreshOutcome): number | undefined {
    const { leverStore, meter } = this.needs;
    const { pause, refresh } = this.underWay.get(session) ?? {};
    this.underWay.delete(session);
    // With no answer, or none that could be read, it may have been billed, so its cost stays set aside.
    const isUnknown = status === 0 || (status === 200 && promptTokens(request.usage) === 0);
    if (!pause || !refresh || isUnknown) return undefined;
    const { rule, expectedUsd } = refresh;
    if (status !== 200) {
      leverStore.spend(-expectedUsd, Infinity);
      // The same request has already gone through without our change.
      if (mayRefuseChange(status))
        leverStore.turnOff(rule, `the API answered a refresh with ${status}`);
      return undefined;
    }

    const { who } = pause;
    const { model = 'unknown', usage: before } = meter.stateOf(who).last ?? {};
    // It is the same request, so it has the same surcharges, whether or not its usage says so.
    const usage = { ...request.usage, fast: before?.fast, usOnly: before?.usOnly };
    const { saved } = meter.addResponse(who, { kind: 'refresh', rule, model, ...request, usage });
    leverStore.spend(-(saved[rule] ?? 0) - expectedUsd, Infinity);
    meter.count(who, 'fire', refresh);
    pause.refreshes.push(refresh);
    const missed = request.usage.cacheRead <= promptTokens(request.usage) / 2;
    leverStore.noteRefresh(rule, { missed });
    // Whatever made it miss would most likely make the conversation's next refresh miss too.
    if (missed) meter.stateOf(who).refreshMissed = true;
    if (this.open.get(session) !== pause) return undefined;
    if (missed) return void this.end(session);
    this.endWhenCold(pause);
    return this.nextDue(pause);
  }

  /** What the agent will be waiting for by then is not known yet. */
  private nextDue(pause: Pause): number | undefined {
    return (this.nextRefresh(pause, 'work') ?? this.nextRefresh(pause, 'user'))?.at;
  }

  private nextRefresh(pause: Pause, waitingFor: WaitingFor) {
    const { settings, levers, leverStore, meter } = this.needs;
    const { who, paysByToken, sharesPrefix = false, refreshes } = pause;
    const { last: cache, refreshMissed } = meter.stateOf(who);
    if (!cache || refreshMissed) return undefined;
    const asked = levers.ask(who, {
      kind: 'pause',
      now: Date.now(),
      isMainAgent: true,
      paysByToken,
      sharesPrefix,
      cache,
      refreshes,
      waitingFor: () => waitingFor,
      maySpend: (dollars, time) =>
        leverStore.spentOn(time) + dollars <= settings().config.keep_warm_daily_usd,
    });
    return decisionOf(asked, 'refresh-cache');
  }

  private endWhenCold(pause: Pause): void {
    const { last } = this.needs.meter.stateOf(pause.who);
    const delay = last ? surelyColdAt(last) - Date.now() : 0;
    clearTimeout(pause.expiry);
    pause.expiry = setTimeout(() => this.end(pause.who.session), delay).unref();
  }
}
