import { withGaps, type Draft } from '../pointers/gaps.ts';
import { linesOf } from '../text/lines.ts';
import type { ToolAdapter } from '../tool-kinds.ts';

/** Drops the numbered snippet that some agents print after an edit. */
export function withoutEcho(
  text: string,
  tools: ToolAdapter,
  originalPath: string,
): Draft | undefined {
  const lines = linesOf(text);
  const echoed = tools.echoedLines?.(lines) ?? [];
  if (echoed.length === 0) return undefined;

  const note = `snippet of lines ${echoed[0]}-${echoed.at(-1)} left out. Copy: ${originalPath}`;
  return { text: withGaps(lines, [{ at: 1, count: echoed.length, note }]).join('\n'), sources: [] };
}
