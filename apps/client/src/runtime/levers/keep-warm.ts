import { carryRates, promptTokens, requestCost, total } from '@claude-turbo/billing';
import { refreshDelay } from '@claude-turbo/heuristics';
import type { AgentRef } from '../../state/ledger/entries.ts';
import type { RuleRunner } from '../engine/rule-runner.ts';
import { readBody } from '../../platform/network/read-body.ts';
import { applySplices, scanJson, valueAt, type Splice } from '../../wire/json-spans.ts';
import { send, type Outgoing } from '../../wire/upstream.ts';
import { asFields } from '../../platform/json-values.ts';
import { recordedUsage } from '../../wire/anthropic/usage.ts';

/** A conversation's last request, credentials included. It exists in memory only. */
interface Idle {
  who: AgentRef;
  upstream: URL;
  outgoing: Outgoing & { body: Buffer };
  timer?: NodeJS.Timeout;
  /** The threshold in force at each refresh so far. */
  refreshes: number[];
}

const rule = 'C4_keep_warm';
const MAX_CONVERSATIONS = 8;
const TIMEOUT_MS = 30_000;
const MAX_ANSWER_BYTES = 1024 * 1024;

/** C4: refreshes an open conversation's cache just before it expires, with a request that has no output. */
export class KeepWarm {
  private readonly idle = new Map<string, Idle>();

  constructor(
    private readonly runner: RuleRunner,
    private readonly isOpen: (session: string) => boolean,
  ) {}

  /** The conversation has made a request of its own, or has ended. The refreshes so far are judged. */
  stop(session: string, cameBack: boolean): void {
    const idle = this.idle.get(session);
    if (!idle) return;
    clearTimeout(idle.timer);
    this.idle.delete(session);

    const { last } = this.runner.meterFor(idle.who).thread;
    const now = Date.now();
    const used =
      cameBack && last && now > (last.coldWithoutUs ?? now) && now < last.endedAt + last.lifetime;
    for (const threshold of used ? [] : idle.refreshes) {
      this.runner.record(idle.who, {
        kind: 'override',
        callId: '',
        rule,
        threshold,
        returnedTokens: 0,
      });
    }
  }

  /** After a response. A subscription's allowance is not ours to spend, so only an API key will do. */
  start(who: AgentRef, upstream: URL, outgoing: Idle['outgoing']): void {
    this.stop(who.session, false);
    const hasKey = outgoing.headers['x-api-key'] !== undefined && !outgoing.headers.authorization;
    if (!hasKey || !this.runner.heuristicsFor(who)[rule].enabled) return;
    const [oldest] = this.idle.keys();
    if (oldest !== undefined && this.idle.size >= MAX_CONVERSATIONS) this.stop(oldest, false);

    const idle = { who, upstream, outgoing, refreshes: [] };
    this.idle.set(who.session, idle);
    this.schedule(idle);
  }

  private schedule(idle: Idle): void {
    const { last } = this.runner.meterFor(idle.who).thread;
    if (!last) return this.stop(idle.who.session, false);
    const { threshold } = this.runner.heuristicsFor(idle.who)[rule];
    const mayRefresh = idle.refreshes.length < threshold;
    const at = mayRefresh
      ? last.sentAt + refreshDelay(last.lifetime)
      : last.endedAt + last.lifetime;

    const act = async () => {
      const refreshed =
        mayRefresh &&
        (await this.refresh(idle).catch((error: unknown) => {
          this.runner.fail('A cache could not be refreshed', error);
        }));
      if (this.idle.get(idle.who.session) !== idle) return;
      if (refreshed) this.schedule(idle);
      else this.stop(idle.who.session, false);
    };
    idle.timer = setTimeout(() => void act(), at - Date.now()).unref();
  }

  private async refresh(idle: Idle): Promise<boolean> {
    const { runner } = this;
    const { who, outgoing } = idle;
    const { enabled, threshold } = runner.heuristicsFor(who)[rule];
    const { last } = runner.meterFor(who).thread;
    const price = last && runner.settings().prices.priceOf(last.model);
    const body = withNoOutput(outgoing.body);
    const sentAt = Date.now();
    // A timer is late after the machine has slept, and a refresh would then pay for a whole write.
    if (!enabled || !price || !body || sentAt >= last.sentAt + last.lifetime) return false;
    const expected = promptTokens(last.usage) * carryRates(last.usage, price).read;
    const cap = runner.settings().config.keep_warm_daily_usd;
    if (!this.isOpen(who.session) || !runner.levers.spend(expected, cap)) return false;

    const answer = await send(idle.upstream, {
      ...outgoing,
      body,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const text = (await readBody(answer.body, MAX_ANSWER_BYTES))?.toString() ?? '';
    const { status } = answer;
    if (status !== 200) {
      runner.levers.spend(-expected, Infinity);
      if (status < 500 && status !== 429)
        runner.levers.turnOff(rule, `the API answered a refresh with ${status}`);
      return false;
    }

    const usage = recordedUsage(asFields(asFields(JSON.parse(text))?.usage) ?? {});
    runner.levers.spend(total(requestCost(usage, price)) - expected, Infinity);
    runner.meterRequest(who, {
      sentAt,
      endedAt: Date.now(),
      model: last.model,
      usage,
      isRefresh: true,
    });
    runner.record(who, { kind: 'fire', callId: '', rule, threshold, savedTokens: 0 });
    idle.refreshes.push(threshold);
    const hit = usage.cacheRead > promptTokens(usage) / 2;
    if (!hit) runner.levers.turnOff(rule, 'a refresh missed the cache');
    return hit;
  }
}

/** With `max_tokens: 0` the API reads the prompt and stops. A thinking budget cannot go with that. */
function withNoOutput(body: Buffer): Buffer | undefined {
  const fields = scanJson(body)?.members;
  const [limit, stream] = [fields?.get('max_tokens'), fields?.get('stream')];
  if (!limit || asFields(valueAt(body, fields?.get('thinking')))?.type === 'enabled')
    return undefined;
  const splices: Splice[] = [{ ...limit, text: '0' }];
  if (stream) splices.push({ ...stream, text: 'false' });
  return applySplices(body, splices);
}
