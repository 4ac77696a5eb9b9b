import { scanDocuments } from '../json/scan.ts';

/** Works on the text, so that no number is rounded and no key is moved. */
export function withoutJsonSpace(text: string): string {
  const documents = scanDocuments(text).map(({ start, end }) =>
    text.slice(start, end).replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g, '$1'),
  );
  return documents.join('\n');
}

const isRow = (line: string) => line.startsWith('|') && line.trimEnd().endsWith('|');
const isRule = (line: string) => isRow(line) && /^[|:\s-]+$/.test(line) && line.includes('---');

export function withoutTablePadding(text: string): string {
  const lines = text.split('\n');
  let inTable = false;
  const trimmed = lines.map((line, at) => {
    inTable = isRow(line) && (inTable || isRule(lines[at + 1] ?? ''));
    if (!inTable) return line;
    if (isRule(line)) return line.replace(/-{4,}/g, '---').replace(/ +/g, ' ');
    // Spaces inside a cell may be part of a value.
    return line.replace(/ {2,}/g, (spaces, start: number) =>
      line[start - 1] === '|' || line[start + spaces.length] === '|' ? ' ' : spaces,
    );
  });
  return trimmed.join('\n');
}

export function withoutBlankLines(text: string): string {
  const lines = text.split('\n').map((line) => line.trimEnd());
  return lines.filter(Boolean).join('\n');
}
