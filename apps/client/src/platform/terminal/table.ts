import { heading } from './colour.ts';
import { clipped, screenWidth, widthOf } from './layout.ts';

type Cell = string | number;

const GAP = '  ';
const NARROWEST_CLIPPED = 10;

const looksNumeric = (cell: string) => /^-?\$?-?[\d,.]+(?:%| ?[kM]?B?)$|^-?$/.test(cell);

/** Columns of text. One that holds only numbers is aligned to the right. The widest others are cut to fit. */
export function table(
  header: readonly string[],
  rows: readonly (readonly Cell[])[],
  { width = screenWidth(), keepWhole = [] }: { width?: number; keepWhole?: string[] } = {},
): string {
  const columns = header.map((title, at) => {
    const cells = rows.map((row) => String(row[at] ?? ''));
    const widest = cells.reduce((most, cell) => Math.max(most, widthOf(cell)), widthOf(title));
    return { title, cells, width: widest, toRight: cells.every(looksNumeric) };
  });

  const texts = columns.filter(({ toRight, title }) => !toRight && !keepWhole.includes(title));
  let excess =
    columns.reduce((sum, column) => sum + column.width + GAP.length, -GAP.length) - width;
  for (; excess > 0; excess--) {
    const [widest] = texts.sort((a, b) => b.width - a.width);
    if (!widest || widest.width <= NARROWEST_CLIPPED) break;
    widest.width--;
  }

  const padded = columns.map(({ title, cells, width, toRight }) =>
    [title, ...cells].map((cell) => {
      const text = clipped(cell, width);
      const padding = ' '.repeat(width - widthOf(text));
      return toRight ? padding + text : text + padding;
    }),
  );
  const [top = '', ...body] = [header, ...rows].map((_, line) =>
    padded
      .map((column) => column[line])
      .join(GAP)
      .trimEnd(),
  );
  return [heading(top), ...body].join('\n');
}
