import type { Host } from '../host.ts';
import { notice } from '../text/notice.ts';
import { outlineByPattern } from './by-pattern.ts';
import { outlineByStructure } from './by-structure.ts';
import { renderOutline } from './render.ts';

const MAX_PATTERN_ENTRIES = 80;

/** The marked outline of what follows a file's first `kept` lines, and whether D5 made it. */
export async function outlineBlock(path: string, lines: string[], kept: number, host: Host) {
  const { enabled, threshold } = host.heuristics.D5_code;
  const structure = enabled ? await outlineByStructure(path, lines, host) : undefined;
  const later = (structure ?? outlineByPattern(lines)).filter((number) => number > kept);
  if (later.length === 0) return { block: [], byStructure: false };

  const maxEntries = structure ? threshold : MAX_PATTERN_ENTRIES;
  const { entries, leftOut } = renderOutline(lines, later, maxEntries);
  const block = [
    notice('outline of the rest. Go by the L numbers: the numbers in the margin no longer apply.'),
    ...entries,
    notice(leftOut > 0 ? `end of outline, ${leftOut} more entries not shown` : 'end of outline'),
  ];
  return { block, byStructure: structure !== undefined };
}
