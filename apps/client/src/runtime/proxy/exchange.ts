import { Readable } from 'node:stream';
import { withBeta } from '../../wire/anthropic/request-edits.ts';
import type { Change } from '../../wire/change.ts';
import { applySplices } from '../../wire/json-spans.ts';
import { mayRefuseChange } from '../../wire/refusal.ts';
import { bufferMessage, decompress } from '../../wire/request-body.ts';
import type { Answer, Outgoing } from '../../wire/upstream.ts';

export type Buffered = Outgoing & { body: Buffer };

export interface Exchange {
  answer: Answer;
  /** The request that was answered, and the changes that it carried. */
  sent: Buffered;
  kept: readonly Change[];
  /** The changes that the API refused, and that the request then got through without. */
  withdrawn: readonly Change[];
}

export const succeeded = ({ status }: Answer) => status >= 200 && status < 300;

/** Sends a request with our changes, and once more without those that a refusal may be about. */
export async function exchange(
  transport: (sent: Buffered) => Promise<Answer>,
  outgoing: Buffered,
  { request, changes }: { request: { bytes: Buffer }; changes: readonly Change[] },
): Promise<Exchange> {
  const attempt = async (kept: readonly Change[]): Promise<Exchange> => {
    const sent = withChanges(outgoing, request.bytes, kept);
    return { answer: await transport(sent), sent, kept, withdrawn: [] };
  };
  const first = await attempt(changes);
  const { answer } = first;
  if (changes.length === 0 || !mayRefuseChange(answer.status)) return first;

  const refusal = await bufferMessage(answer.body, answer.headers);
  if (!refusal) return first;
  const words = decompress(refusal, answer.headers['content-encoding'])?.toString() ?? '';
  const named = changes.filter(({ namedBy }) => namedBy?.test(words));
  const suspects = named.length > 0 ? named : changes.filter(({ firstTime }) => firstTime);
  if (suspects.length === 0)
    return { ...first, answer: { ...answer, body: Readable.from([refusal]) } };

  const second = await attempt(changes.filter((change) => !suspects.includes(change)));
  // Refused again, the fault was not ours.
  return { ...second, withdrawn: succeeded(second.answer) ? suspects : [] };
}

function withChanges(outgoing: Buffered, bytes: Buffer, changes: readonly Change[]): Buffered {
  // The response is read for its usage, and Node cannot unpack every encoding that clients accept.
  const headers: Outgoing['headers'] = { ...outgoing.headers, 'accept-encoding': 'identity' };
  if (changes.length === 0) return { ...outgoing, headers };

  delete headers['content-encoding'];
  for (const { beta } of changes) {
    if (beta) headers['anthropic-beta'] = withBeta(headers['anthropic-beta']?.toString(), beta);
  }
  const splices = changes.flatMap((change) => change.splices);
  return { ...outgoing, headers, body: applySplices(bytes, splices) };
}
