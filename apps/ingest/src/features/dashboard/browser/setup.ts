/** What the page needs from the server's catalogue and configuration. */
export interface Setup {
  needsIngestToken: boolean;
  weightBounds: readonly [min: number, max: number];
  /** The rules that cannot tell when they were wrong. */
  untunedRules: string[];
}
