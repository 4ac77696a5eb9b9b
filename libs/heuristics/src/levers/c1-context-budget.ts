/** Claude Code compacts this far short of its window, to leave room for the summary. */
const COMPACTION_RESERVE = 33_000;

/** A compaction is expected to cost this many re-reads. More than that is an override. */
export const EXPECTED_REREADS = 8;

/** The context size at which Claude Code compacts, under a window of this many tokens. */
export const compactionPoint = (window: number) => window - COMPACTION_RESERVE;
