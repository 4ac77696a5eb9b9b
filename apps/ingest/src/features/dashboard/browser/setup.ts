/** What the page needs from the server's catalogue, policy and configuration. */
export interface Setup {
  needsIngestToken: boolean;
  boostBelow: number;
  penalizeAbove: number;
  weightBounds: readonly [min: number, max: number];
  /** The rules that cannot tell when they were wrong. */
  untunedRules: string[];
}
