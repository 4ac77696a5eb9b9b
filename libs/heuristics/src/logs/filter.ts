/**
 * What one tool's output looks like. A pattern sees a line with no colour codes, clipped to a
 * bounded length, both with and without a task runner's prefix. It must start with `^` and have no
 * flags. A line that no pattern names is kept. Tests and scripts print into the same log, so a
 * pattern that cuts should spell out as much of the tool's line as it can.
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
  /** Where the tool quotes a failure or a test's output. Only frames are filtered there. */
  report?: readonly { from: RegExp; until: RegExp }[];
  /** Warnings, with their kind in group 1. Beside an `error` line, a few of each kind are enough. */
  warnings?: { line: RegExp; error: RegExp };
}
