import { clipped, widthOf } from './layout.ts';
import { printable } from './printable.ts';

/** The original on the left, and on the right each line that was sent, level with its source. */
export function sideBySide(original: string, sent: string, width: number): string {
  const [left, right] = [printable(original).split('\n'), printable(sent).split('\n')];
  const lastIndex = new Map(left.map((line, at) => [line, at]));
  const rows = [['ORIGINAL', '|', 'SENT']];
  let next = 0;
  const leaveOutUpTo = (end: number) => {
    for (; next < end; next++) rows.push([left[next] ?? '', '<', '']);
  };
  for (const line of right) {
    if ((lastIndex.get(line) ?? -1) < next) {
      rows.push(['', '>', line]);
      continue;
    }
    leaveOutUpTo(left.indexOf(line, next));
    rows.push([line, '|', line]);
    next++;
  }
  leaveOutUpTo(left.length);

  const column = Math.max(20, Math.floor((width - 3) / 2));
  const fit = (text = '') => clipped(text.slice(0, column * 4), column);
  const filled = (text: string) => text + ' '.repeat(column - widthOf(text));
  return rows.map(([a, mark, b]) => `${filled(fit(a))} ${mark} ${fit(b)}`.trimEnd()).join('\n');
}
