import { countLines } from './lines.ts';

/** Above any result that Claude Code passes on whole. */
const MAX_LENGTH = 300_000;
export const MAX_LINES = 20_000;

/**
 * Whether a text would take too long to pick apart. Rules run in the process that carries API
 * streams, and every stream waits for them.
 */
export const isTooLargeToParse = (text: string) =>
  text.length > MAX_LENGTH || countLines(text) > MAX_LINES;

/** Patterns see no more of a line than this, which keeps the work linear. */
export const TESTED_LENGTH = 300;
