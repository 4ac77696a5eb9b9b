import {
  bytesPerToken,
  cachedTokens,
  expiryOf,
  noUsage,
  type KeptOut,
} from '@claude-turbo/billing';
import { NEVER_CLEARED } from '../../agents/claude-code/lever-tools.ts';
import type { Answer, EventOf, RequestOutline } from '../../agents/claude-code/plugin/protocol.ts';
import { RecentMap } from '../../platform/recent-map.ts';
import { sumOf } from '../../platform/sum-of.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import { recordedUsage } from '../../wire/anthropic/usage.ts';
import type { Core } from '../core.ts';
import type { Pauses } from '../levers/pauses.ts';
import { ResultClearing, type ClearingPlan } from '../levers/result-clearing.ts';
import { DescribedTools } from './described-tools.ts';

export type RequestNeeds = Omit<Core, 'counters' | 'flush'>;

const keyOf = ({ session, agent }: AgentRef) => `${session} ${agent}`;

/** Pulls the levers on the API requests that the plugin reports, and meters their responses. */
export class PluginRequests {
  readonly tools: DescribedTools;
  private readonly clearings: ResultClearing;
  /** What each agent's request under way clears. */
  private readonly plans = new RecentMap<{ plan?: ClearingPlan }>(64);

  constructor(
    private readonly needs: RequestNeeds,
    private readonly pauses: Pauses,
  ) {
    this.tools = new DescribedTools(needs);
    this.clearings = new ResultClearing(needs);
  }

  request(who: AgentRef, { anchor, model, bytes, calls }: RequestOutline): Answer {
    if (who.agent === 'main') this.pauses.end(who.session, { model });
    const history = { model, bytes, callCount: calls.length, calls: () => calls };
    const plan =
      anchor === undefined ? undefined : this.clearings.planFor({ ...history, anchor }, who, true);
    this.plans.set(keyOf(who), { plan });
    // A restart could come before we hear that the API took it, and no rule may point to a cleared result.
    if (plan?.firstTime) this.needs.rules.engineFor(who).forget();
    return { cleared: plan?.cleared ?? 0, withInputs: plan?.withInputs, isNew: plan?.firstTime };
  }

  clearingAnswered(who: AgentRef, { taken }: EventOf<'clearing-answered'>): void {
    if (taken) this.plans.get(keyOf(who))?.plan?.accepted();
    else this.takePlan(who)?.rejected();
  }

  response(who: AgentRef, event: EventOf<'response'>): Answer {
    const { meter, habits, sessions } = this.needs;
    const { sentAt, endedAt, outline, refreshable, effort, version, obstacle } = event;
    const model = event.model ?? meter.stateOf(who).last?.model ?? 'unknown';
    const plan = outline && this.takePlan(who);
    const calls = outline && new Set(outline.calls.map(({ id }) => id));
    const cleared = plan && outline && this.clearedBy(plan, outline, who);
    const deferred = outline && this.tools.report(who, outline);
    const shared = outline?.sharedBytes;
    const sharedPrefix = shared
      ? { tokens: shared / bytesPerToken(model), lostBy: deferred?.rule }
      : undefined;
    const { miss } = meter.addResponse(
      who,
      {
        kind: 'request',
        sentAt,
        endedAt,
        model,
        // The module is given the cache writes' lifetimes beside the other counts.
        usage: recordedUsage({ ...event.usage, cache_creation: event.usage }),
        textBytes: cleared ? undefined : outline?.textBytes,
        newTokens: (outline?.lastExchangeBytes ?? 0) / bytesPerToken(model),
        holds: calls && ((call) => outline.isEarlier === true || calls.has(call)),
        deferred,
        sharedPrefix,
        cleared,
        blame: plan?.rule,
      },
      { effort, version },
    );
    plan?.metered(miss !== undefined);
    if (who.agent === 'main' && obstacle !== undefined)
      habits.note('obstacle', obstacle ?? undefined);
    if (!refreshable) return {};
    const isSubscriber = sessions.open(who.session).setup?.login === 'subscription';
    const paysByToken = refreshable.paysByToken && !isSubscriber;
    const sharesPrefix = sharedPrefix !== undefined && !deferred;
    return {
      refreshAt: this.pauses.start({ who, model: outline?.model, paysByToken, sharesPrefix }),
    };
  }

  /** The estimate is of the prompt alone, since nothing tells the module how long the reply was. */
  sideRequest(who: AgentRef, event: EventOf<'side-request'>): void {
    const { side, sentAt, fast, bytes, promptBytes, hasHistory } = event;
    const { last } = this.needs.meter.stateOf(who);
    const model = event.model ?? last?.model ?? 'unknown';
    const usage = { ...noUsage(), input: bytes / bytesPerToken(model), fast: fast || undefined };
    if (hasHistory && last) {
      const written = last.longLivedTokens > 0 ? 'cacheWrite1h' : 'cacheWrite5m';
      usage[sentAt > expiryOf(last) ? written : 'cacheRead'] = cachedTokens(last.usage);
      usage.input = last.usage.input + promptBytes / bytesPerToken(model);
    }
    this.needs.meter.addSideRequest(who, side, { sentAt, endedAt: sentAt, model, usage }, true);
  }

  refreshDue({ session }: AgentRef, { waitingFor }: EventOf<'refresh-due'>): Answer {
    return { mayRefresh: this.pauses.reserve(session, waitingFor) };
  }

  refreshed(
    { session }: AgentRef,
    { status, sentAt, endedAt, usage }: EventOf<'refreshed'>,
  ): Answer {
    return {
      refreshAt: this.pauses.settle(session, {
        status,
        sentAt,
        endedAt,
        usage: recordedUsage(usage),
      }),
    };
  }

  private takePlan(who: AgentRef): ClearingPlan | undefined {
    const { plan } = this.plans.get(keyOf(who)) ?? {};
    this.plans.set(keyOf(who), {});
    return plan;
  }

  /** The module is not shown what the API says that it cleared, so this goes by the results' sizes. */
  private clearedBy(
    { rule, cleared, withInputs }: ClearingPlan,
    { calls, model }: RequestOutline,
    who: AgentRef,
  ): KeptOut {
    const bytes = sumOf(calls.slice(0, cleared), (call) =>
      NEVER_CLEARED.includes(call.name) ? 0 : call.bytes + ((withInputs && call.inputBytes) || 0),
    );
    const density = this.needs.meter.stateOf(who).density ?? 1 / bytesPerToken(model);
    return { rule, tokens: bytes * density };
  }
}
