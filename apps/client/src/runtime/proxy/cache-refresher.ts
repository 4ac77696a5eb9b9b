import { carriesApiKey } from '../../agents/claude-code/request-obstacles.ts';
import { asFields, tryJson } from '../../platform/json-values.ts';
import { readBody } from '../../platform/network/read-body.ts';
import type { AgentRef } from '../../state/ledger/entries.ts';
import { withNoOutput } from '../../wire/anthropic/request-edits.ts';
import { recordedUsage } from '../../wire/anthropic/usage.ts';
import { send } from '../../wire/upstream.ts';
import type { ReportFailure } from '../failures.ts';
import type { Pauses, RefreshOutcome } from '../levers/pauses.ts';
import type { Buffered } from './exchange.ts';

const TIMEOUT_MS = 30_000;
const MAX_ANSWER_BYTES = 1024 * 1024;

/** A conversation's last request, credentials included. It exists in memory only. */
interface LastRequest {
  who: AgentRef;
  model: string | undefined;
  upstream: URL;
  outgoing: Buffered;
}

/** Sends the request again, asking for no output, each time that its pause calls for a refresh. */
export function keepWarm(pauses: Pauses, last: LastRequest, fail: ReportFailure): void {
  const { who, model, outgoing } = last;
  let timer: NodeJS.Timeout | undefined;

  function schedule(at: number | undefined): void {
    const act = () =>
      refresh().catch((error: unknown) => fail('A cache could not be refreshed', error));
    if (at !== undefined) timer = setTimeout(() => void act(), at - Date.now()).unref();
  }

  async function refresh(): Promise<void> {
    const body = withNoOutput(outgoing.body);
    if (!body || !pauses.reserve(who.session)) return;
    schedule(pauses.settle(who.session, await resend(last.upstream, { ...outgoing, body })));
  }

  const paysByToken = carriesApiKey(outgoing.headers);
  schedule(pauses.start({ who, model, paysByToken, onEnd: () => clearTimeout(timer) }));
}

async function resend(upstream: URL, outgoing: Buffered): Promise<RefreshOutcome> {
  const sentAt = Date.now();
  const answer = await send(upstream, { ...outgoing, signal: AbortSignal.timeout(TIMEOUT_MS) });
  const message = asFields(tryJson((await readBody(answer.body, MAX_ANSWER_BYTES)) ?? ''));
  const usage = recordedUsage(asFields(message?.usage) ?? {});
  return { status: answer.status, sentAt, endedAt: Date.now(), usage };
}
