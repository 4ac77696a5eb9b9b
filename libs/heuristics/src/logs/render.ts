import { notice, plural } from '../text/notice.ts';
import type { Cut, Cuts } from './apply-filters.ts';
import type { LogLine } from './log-lines.ts';

/** These cuts would mislead unless they were marked where they were made. */
const MARKERS: Partial<Record<Cut, (count: number) => string>> = {
  repeat: (count) => `line above ${plural(count, 'more time')}`,
  similar: (count) => plural(count, 'similar line'),
  frame: (count) => plural(count, 'library stack line'),
};

/** The lines that stay, with their markers, and the number of lines cut for each reason. */
export function render(lines: readonly LogLine[], cuts: Cuts) {
  const shown: string[] = [];
  const counts = new Map<Cut, number>();
  let end = 0;
  for (let start = 0; start < lines.length; start = end) {
    const cut = cuts[start];
    while (end < lines.length && cuts[end] === cut) end++;
    const run = lines.slice(start, end).map((line) => line.text);
    const text = run.join('\n');
    const words = cut && MARKERS[cut]?.(run.length);
    const marker = words && notice(words);

    if (!cut || (marker && marker.length >= text.length)) {
      shown.push(text);
      continue;
    }
    if (marker) shown.push(marker);
    counts.set(cut, (counts.get(cut) ?? 0) + run.length);
  }
  return { shown, counts };
}
