import type { RecordedRequest } from '../transcripts/events.ts';
import { largestUsage } from '../transcripts/usage.ts';

/**
 * Every request of a replay, once. A resumed or forked conversation copies earlier requests into
 * its own file, so their ids have to outlive the file that they were first seen in.
 */
export class RequestLedger {
  readonly #requests = new Map<string, RecordedRequest>();

  /** Returns whether the request is new. */
  add(request: RecordedRequest): boolean {
    const known = this.#requests.get(request.id);
    if (known) known.usage = largestUsage(known.usage, request.usage);
    else this.#requests.set(request.id, { ...request });
    return !known;
  }

  all(): Iterable<RecordedRequest> {
    return this.#requests.values();
  }
}
