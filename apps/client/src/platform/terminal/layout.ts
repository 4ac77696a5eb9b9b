import { stripVTControlCharacters } from 'node:util';

const USUAL_COLUMNS = 80;
const NARROWEST = 40;
const WIDE =
  /[\p{Emoji_Presentation}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\u3000-\u303f\u30fc\uff01-\uff60]/u;
/** A quoted command stays on one line, so that it can be copied. */
const WORD = /\S*"claude[^"]{0,60}"\S*|\S+/g;
/** What a wrapped line's further lines are indented past: spaces, a list's mark, or a label in a column. */
const LEAD = /^ *(?:[\w ]{1,16}: {2,}|[-*] |\d\. )?/;

export function screenWidth(): number {
  const columns = Number(process.env.COLUMNS) || process.stdout.columns || USUAL_COLUMNS;
  return Math.max(NARROWEST, columns);
}

/** The columns that a text takes on the screen. */
export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  const characters = [...stripVTControlCharacters(text).replace(/[\p{M}\p{Cf}]/gu, '')];
  return characters.reduce((sum, character) => sum + (WIDE.test(character) ? 2 : 1), 0);
}

/** Cuts a text to that width, with an ellipsis for its end or its start. */
export function clipped(text: string, width: number, side: 'end' | 'start' = 'end'): string {
  if (widthOf(text) <= width) return text;
  const characters = side === 'end' ? [...text] : [...text].reverse();
  let room = width - 1;
  const fitting = characters.findIndex((character) => (room -= widthOf(character)) < 0);
  const kept = characters.slice(0, fitting);
  return side === 'end' ? `${kept.join('')}…` : `…${kept.reverse().join('')}`;
}

/** Breaks each long line between words. A word that is too long, such as a path, stays whole. */
export function wrapped(text: string, width = screenWidth()): string {
  return text.replace(/.+/g, (line) => {
    if (widthOf(line) <= width) return line;
    const lead = LEAD.exec(line)?.[0] ?? '';
    const rows: string[] = [];
    for (const word of line.slice(lead.length).match(WORD) ?? []) {
      const last = rows.at(-1);
      const fits = last !== undefined && lead.length + widthOf(`${last} ${word}`) <= width;
      if (fits) rows[rows.length - 1] = `${last} ${word}`;
      else rows.push(word);
    }
    return lead + rows.join(`\n${' '.repeat(lead.length)}`);
  });
}
