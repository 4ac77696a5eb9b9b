/** Claude Code compacts this far short of its window, to leave room for the summary. */
const COMPACTION_RESERVE = 33_000;

/** Left to itself, Claude Code uses no larger a window than this, even on a model that has one. */
const LARGEST_OWN_WINDOW = 400_000;

/** The window that Claude Code would compact under without us, on a model with this context size. */
export const ownWindow = (modelWindow = 200_000) => Math.min(modelWindow, LARGEST_OWN_WINDOW);

/** A compaction is expected to cost this many re-reads. More than that is an override. */
export const EXPECTED_REREADS = 8;

/** The context size at which Claude Code compacts, under a window of this many tokens. */
export const compactionPoint = (window: number) => window - COMPACTION_RESERVE;

/** Claude Code writes a summary of about this length. */
export const SUMMARY_TOKENS = 5000;
