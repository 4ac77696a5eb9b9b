import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import type { Change } from './change.ts';
import { applySplices } from './json-spans.ts';
import { bufferMessage, decompress } from './request-body.ts';
import { send, type Outgoing } from './upstream.ts';

export type Buffered = Outgoing & { body: Buffer };

export interface Exchange {
  answer: IncomingMessage;
  /** The answer's body, which may have been read already. */
  body: Readable;
  /** The request that was answered, and the changes that it carried. */
  sent: Buffered;
  kept: readonly Change[];
  /** The changes that the API refused, and that the request then got through without. */
  withdrawn: readonly Change[];
}

/** The answers that could be about a change of ours. */
const REFUSALS = new Set([400, 422]);

export const succeeded = ({ statusCode = 0 }: IncomingMessage) =>
  statusCode >= 200 && statusCode < 300;

/** Sends a request with our changes, and once more without those that a refusal may be about. */
export async function exchange(
  upstream: URL,
  outgoing: Buffered,
  plan: { bytes: Buffer; changes: readonly Change[] },
): Promise<Exchange> {
  const attempt = async (kept: readonly Change[]): Promise<Exchange> => {
    const sent = withChanges(outgoing, plan.bytes, kept);
    const answer = await send(upstream, sent);
    return { answer, body: answer, sent, kept, withdrawn: [] };
  };
  const first = await attempt(plan.changes);
  if (plan.changes.length === 0 || !REFUSALS.has(first.answer.statusCode ?? 0)) return first;

  const refusal = await bufferMessage(first.answer);
  if (!refusal) return first;
  const words = decompress(refusal, first.answer.headers['content-encoding'])?.toString() ?? '';
  const named = plan.changes.filter(({ namedBy }) => namedBy?.test(words));
  const suspects = named.length > 0 ? named : plan.changes.filter(({ firstTime }) => firstTime);
  if (suspects.length === 0) return { ...first, body: Readable.from([refusal]) };

  const second = await attempt(plan.changes.filter((change) => !suspects.includes(change)));
  // Refused again, the fault was not ours.
  return { ...second, withdrawn: succeeded(second.answer) ? suspects : [] };
}

function withChanges(outgoing: Buffered, bytes: Buffer, changes: readonly Change[]): Buffered {
  // The response is read for its usage, and Node cannot unpack every encoding that clients accept.
  const headers: Outgoing['headers'] = { ...outgoing.headers, 'accept-encoding': 'identity' };
  if (changes.length === 0) return { ...outgoing, headers };

  delete headers['content-encoding'];
  for (const { beta } of changes) {
    const betas = headers['anthropic-beta'];
    if (beta && !betas?.includes(beta))
      headers['anthropic-beta'] = betas ? `${betas},${beta}` : beta;
  }
  return {
    ...outgoing,
    headers,
    body: applySplices(
      bytes,
      changes.flatMap(({ splices }) => splices),
    ),
  };
}
