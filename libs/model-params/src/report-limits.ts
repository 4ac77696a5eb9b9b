// These are kept apart from the schema, so that a hook does not have to build it at every start.

export const DAILY_WINDOW_DAYS = 14;
export const MAX_LEVELS_PER_RULE = 16;
/** Far above any real count, and low enough that sums over a fleet stay exact. */
export const MAX_COUNT = 1e9;
export const MAX_TOKENS = 1e12;
/** Money is reported in whole millionths of a dollar, called micros, so that it adds up exactly. */
export const MICROS_PER_USD = 1e6;
export const MAX_MICROS = 1e12;
