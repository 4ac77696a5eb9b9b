/** Claude Code compacts this far short of its window, to leave room for the summary. */
const RESERVE_TOKENS = 33_000;
/** Left to itself, Claude Code uses no larger a window than this, even on a model that has one. */
export const LARGEST_OWN_WINDOW = 400_000;

/** The summary, and the files and instructions that Claude Code puts back with it. */
export const TOKENS_AFTER_COMPACTION = 30_000;

/** The window that Claude Code would compact under without us, on a model with this context size. */
export const ownWindow = (modelWindow = 200_000) => Math.min(modelWindow, LARGEST_OWN_WINDOW);

/** The context size at which Claude Code compacts, under a window of this many tokens. */
export const compactionPoint = (window: number) => window - RESERVE_TOKENS;
