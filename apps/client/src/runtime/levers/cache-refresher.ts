import { cacheStateAt, promptTokens, surelyColdAt } from '@claude-turbo/billing';
import { decisionOf, type LeverDecision } from '@claude-turbo/heuristics';
import { asFields } from '../../platform/json-values.ts';
import { readBody } from '../../platform/network/read-body.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import { withNoOutput } from '../../wire/anthropic/request-edits.ts';
import { recordedUsage } from '../../wire/anthropic/usage.ts';
import { send, type Outgoing } from '../../wire/upstream.ts';
import type { Core } from '../core.ts';

/** A conversation's last request, credentials included. It exists in memory only. */
interface Pause {
  who: AgentRef;
  /** As the request names it. A response may name the same model in another way. */
  model: string | undefined;
  upstream: URL;
  outgoing: Outgoing & { body: Buffer };
  timer?: NodeJS.Timeout;
  /** The threshold in force at each refresh so far. */
  refreshes: number[];
}

const MAX_CONVERSATIONS = 8;
const TIMEOUT_MS = 30_000;
const MAX_ANSWER_BYTES = 1024 * 1024;

/** Carries out `refresh-cache`: sends a paused conversation's last request again, asking for no output. */
export class CacheRefresher {
  private readonly pauses = new Map<string, Pause>();

  constructor(
    private readonly needs: Pick<Core, 'settings' | 'levers' | 'leverStore' | 'meter' | 'fail'>,
    private readonly isOpen: (session: string) => boolean,
  ) {}

  /** After a response to the main agent. */
  startPause(last: Omit<Pause, 'refreshes'>): void {
    const { who } = last;
    this.endPause(who.session);
    const pause = { ...last, refreshes: [] };
    const refresh = this.nextRefresh(pause);
    if (!refresh) return;
    const [oldest] = this.pauses.keys();
    if (oldest !== undefined && this.pauses.size >= MAX_CONVERSATIONS) this.endPause(oldest);
    this.pauses.set(who.session, pause);
    this.schedule(pause, refresh);
  }

  /** `next` is the request that ends the pause, if one does. */
  endPause(session: string, next?: { model: string | undefined }): void {
    const pause = this.pauses.get(session);
    if (!pause) return;
    clearTimeout(pause.timer);
    this.pauses.delete(session);

    const { who, model, refreshes } = pause;
    const { last } = this.needs.meter.stateOf(who);
    const goesOn = last && next && next.model === model;
    const cache = goesOn ? cacheStateAt(last, Date.now()) : undefined;
    this.needs.levers.ask(who, { kind: 'pause-ended', refreshes, cache });
  }

  private nextRefresh({ who, outgoing: { headers }, refreshes }: Pause) {
    const { settings, levers, leverStore, meter } = this.needs;
    const cache = meter.stateOf(who).last;
    if (!cache) return undefined;
    const asked = levers.ask(who, {
      kind: 'pause',
      now: Date.now(),
      isMainAgent: true,
      paysByToken: headers['x-api-key'] !== undefined && !headers.authorization,
      cache,
      refreshes: refreshes.length,
      maySpend: (dollars, time) =>
        leverStore.spentOn(time) + dollars <= settings().config.keep_warm_daily_usd,
    });
    return decisionOf(asked, 'refresh-cache');
  }

  /** With no refresh to come, the pause ends when the cache does. */
  private schedule(pause: Pause, planned: LeverDecision<'refresh-cache'> | undefined): void {
    const { session } = pause.who;
    const { last } = this.needs.meter.stateOf(pause.who);
    const at = planned?.at ?? (last ? surelyColdAt(last) : 0);
    const act = async () => {
      const refreshed =
        planned &&
        (await this.refresh(pause).catch((error: unknown) => {
          this.needs.fail('A cache could not be refreshed', error);
        }));
      if (this.pauses.get(session) !== pause) return;
      if (refreshed) this.schedule(pause, this.nextRefresh(pause));
      else this.endPause(session);
    };
    pause.timer = setTimeout(() => void act(), at - Date.now()).unref();
  }

  /** Returns whether the cache is still warm. */
  private async refresh(pause: Pause): Promise<boolean> {
    const { settings, leverStore, meter } = this.needs;
    const { who, upstream, outgoing } = pause;
    // The params, the day's spending and the clock may all have moved since it was planned.
    const refresh = this.nextRefresh(pause);
    const model = meter.stateOf(who).last?.model;
    const body = withNoOutput(outgoing.body);
    if (!refresh || !model || !body || !this.isOpen(who.session)) return false;
    const { rule, expectedUsd } = refresh;
    if (!leverStore.spend(expectedUsd, settings().config.keep_warm_daily_usd)) return false;

    const sentAt = Date.now();
    const answer = await send(upstream, {
      ...outgoing,
      body,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const text = (await readBody(answer.body, MAX_ANSWER_BYTES))?.toString() ?? '';
    const { status } = answer;
    if (status !== 200) {
      leverStore.spend(-expectedUsd, Infinity);
      const isRefusal = status < 500 && status !== 429;
      if (isRefusal) leverStore.turnOff(rule, `the API answered a refresh with ${status}`);
      return false;
    }

    const usage = recordedUsage(asFields(asFields(JSON.parse(text))?.usage) ?? {});
    const event = { kind: 'refresh', rule, sentAt, endedAt: Date.now(), model, usage } as const;
    const cost = -(meter.addResponse(who, event).saved[rule] ?? 0);
    leverStore.spend(cost - expectedUsd, Infinity);
    meter.count(who, 'fire', refresh);
    pause.refreshes.push(refresh.threshold);
    const hit = usage.cacheRead > promptTokens(usage) / 2;
    if (!hit) leverStore.turnOff(rule, 'a refresh missed the cache');
    return hit;
  }
}
