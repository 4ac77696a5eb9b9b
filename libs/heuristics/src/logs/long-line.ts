import { clip } from '../text/lines.ts';
import { MIN_ALIKE } from './common-lines.ts';
import { shapeOf } from './shape.ts';
import { isTrouble } from './trouble.ts';

const PIECE_LENGTH = 200;
/** A piece is read with this much of the next, so that a word on their border is seen whole. */
const OVERLAP = 30;
const TOKEN = /[\p{L}\p{M}]{1,16}|\S/gu;

/** A long line in pieces that split no character. One `repeats` if it holds nothing that is rare in the line. */
export function piecesOf(line: string): { text: string; repeats: boolean }[] {
  const texts: string[] = [];
  for (let from = 0; from < line.length; from += texts.at(-1)?.length ?? 1) {
    texts.push(clip(line.slice(from, from + PIECE_LENGTH + 1), PIECE_LENGTH));
  }

  const counts = new Map<string, number>();
  const pairsIn: string[][] = texts.map(() => []);
  let [piece, pieceEnd, previous] = [0, texts[0]?.length ?? 0, ''];
  // Digits become zeros one for one, so that the places stay.
  for (const { 0: token, index } of line.replace(/\d/g, '0').matchAll(TOKEN)) {
    while (index >= pieceEnd) pieceEnd += texts[++piece]?.length ?? Infinity;
    const pair = shapeOf(`${previous} ${token}`);
    counts.set(pair, (counts.get(pair) ?? 0) + 1);
    pairsIn[piece]?.push(pair);
    previous = token;
  }

  const most = [...counts.values()].reduce((a, b) => Math.max(a, b), 0);
  const isCommon = (pair: string) => (counts.get(pair) ?? 0) >= Math.max(MIN_ALIKE, most / 20);
  const isCalm = texts.map(
    (text, at) =>
      pairsIn[at]?.every(isCommon) && !isTrouble(text + (texts[at + 1] ?? '').slice(0, OVERLAP)),
  );
  return texts.map((text, at) => ({
    text,
    repeats: [isCalm[at - 1], isCalm[at], isCalm[at + 1]].every((calm) => calm !== false),
  }));
}
