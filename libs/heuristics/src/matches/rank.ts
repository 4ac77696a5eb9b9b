import { hasGeneratedName } from '../diffs/generated.ts';
import { withForwardSlashes, wordsIn, type Interests } from './interests.ts';
import type { Passage } from './parse.ts';

const FOREIGN = /(^|\/)(node_modules|vendor|third_party|dist|build|target|\.venv|\.git|coverage)\//;
const TEST = /(^|\/)(tests?|__tests__|spec|testdata|fixtures)\/|[._-](test|spec)s?\.|(^|\/)test_/;
const DECLARATION =
  /^\s{0,12}((export|default|pub|public|private|protected|static|abstract|async) ){0,4}(func|function|fn|def|class|interface|struct|enum|trait|type|impl|module)\b/;
const COMMENT = /^\s{0,40}(\/\/|# |\/?\*)/;
const MAX_SCORED_LENGTH = 300;

const POINTS = {
  workedOn: 3,
  declares: 4,
  topical: 1,
  comment: -2,
  crowding: -1.5,
  test: -2,
  foreign: -6,
  firstOfTerm: 100,
};
const MAX_TOPICAL_WORDS = 3;

/** The passages from the most to the least likely to be wanted. Ties keep their order. */
export function ranked(passages: Passage[], terms: string[], interests: Interests): Passage[] {
  const topics = new Set([...interests.words, ...interests.names]);
  for (const term of terms) topics.delete(term);
  const topicalPoints = (text: string) => {
    const words = new Set(wordsIn(text).filter((word) => topics.has(word)));
    return POINTS.topical * Math.min(words.size, MAX_TOPICAL_WORDS);
  };

  const files = new Map<string, { points: number; passages: number }>();
  const scored = passages.map((passage) => {
    const file = files.get(passage.file) ?? {
      points: filePoints(passage.file, interests) + topicalPoints(passage.file),
      passages: 0,
    };
    files.set(passage.file, file);
    const text = passage.matches[0]?.text.slice(0, MAX_SCORED_LENGTH) ?? '';
    const own = topicalPoints(text) + kindPoints(text);
    // Each further match in one file tells less than the first in another.
    const crowding = POINTS.crowding * Math.log2(++file.passages);
    return { passage, text: text.toLowerCase(), points: file.points + own + crowding };
  });

  // A search for `a|b` asks two questions, and the rarer answer must not be crowded out.
  const byPoints = () => scored.sort((a, b) => b.points - a.points);
  const best = byPoints();
  for (const first of new Set(terms.map((term) => best.find(({ text }) => text.includes(term))))) {
    if (first) first.points += POINTS.firstOfTerm;
  }
  return byPoints().map(({ passage }) => passage);
}

function kindPoints(text: string): number {
  if (DECLARATION.test(text)) return POINTS.declares;
  return COMMENT.test(text) ? POINTS.comment : 0;
}

function filePoints(file: string, interests: Interests): number {
  const path = withForwardSlashes(file).replace(/^(\.{0,2}\/)+/, '');
  if (interests.files.some((known) => known.endsWith(`/${path}`))) return POINTS.workedOn;
  if (FOREIGN.test(path) || hasGeneratedName(path)) return POINTS.foreign;
  const wantsTests = interests.words.includes('test') || interests.words.includes('tests');
  return TEST.test(path) && !wantsTests ? POINTS.test : 0;
}
