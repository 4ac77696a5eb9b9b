import type { Splice } from './json-spans.ts';

/** One thing that we do to a request. */
export interface Change {
  splices: Splice[];
  /** A beta that the API must be told of for this. */
  beta?: string;
  /** The API has not taken it before, so it may be what a refusal is about. */
  firstTime: boolean;
  /** Words by which a refusal names it, even if it is not new. */
  namedBy?: RegExp;
  /** What a cache miss in this request or the next would be put down to. */
  blame?: string;
  /** The schemas that it keeps out of the context, net. */
  deferredBytes?: number;
  /** The tokens that the API says it has cleared are its doing. */
  clearsResults?: true;
  /** The API has taken a request with it. */
  accepted?(): void;
  /** The answer to it was the first by which its history can be told from any other. */
  answeredWith?(anchor: string): void;
  /** The API has refused a request with it, and taken the same without it. */
  rejected(): void;
}
