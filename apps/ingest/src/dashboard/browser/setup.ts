/** What the page needs from the server's catalogue, policy and configuration. */
export interface Setup {
  needsIngestToken: boolean;
  boostBelow: number;
  penalizeAbove: number;
  weightBounds: readonly [min: number, max: number];
  catalogue: Partial<
    Record<string, { bounds: readonly [min: number, max: number]; noOverrideSignal?: true }>
  >;
}
