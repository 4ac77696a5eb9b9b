/**
 * What one tool's output looks like. A pattern sees a line with no colour codes, clipped to a
 * bounded length, both with and without a task runner's prefix. It must start with `^` and have no
 * flags. A line that no pattern names is kept.
 */
export interface LogFilter {
  /** Matches the program and its arguments, joined by spaces. */
  command: RegExp;
  /** A line that only this tool prints, by which it is known under any command. */
  signature: RegExp;
  /** Progress and banners. */
  noise?: readonly RegExp[];
  /** Tests and steps that passed. */
  passes?: readonly RegExp[];
  /** Lines that say whose output follows, and so are noise when none does. */
  headings?: readonly RegExp[];
  /** Stack frames of the runtime or the test framework. The first of each run stays. */
  frames?: readonly RegExp[];
  /** The account of a failure, where a line may quote anything and only frames are filtered. */
  report?: { from: RegExp; until: RegExp };
  /** Warnings, with their kind in group 1. Beside an `error` line, a few of each kind are enough. */
  warnings?: { line: RegExp; error: RegExp };
}
