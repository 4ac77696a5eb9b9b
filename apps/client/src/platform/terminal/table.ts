type Cell = string | number;

const looksNumeric = (cell: Cell) => /^-?\$?-?[\d,.]+[%kM]?$|^-?$/.test(String(cell));

/** Columns of text. One that holds only numbers is aligned to the right. */
export function table(header: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const columns = header.map((title, at) => {
    const cells = rows.map((row) => String(row[at] ?? ''));
    const width = cells.reduce((widest, cell) => Math.max(widest, cell.length), title.length);
    const toRight = cells.every(looksNumeric);
    return [title, ...cells].map((cell) => (toRight ? cell.padStart(width) : cell.padEnd(width)));
  });
  return [header, ...rows]
    .map((_, line) => columns.map((column) => column[line]).join('  '))
    .map((line) => line.trimEnd())
    .join('\n');
}
