import type { ParsedCall } from '../engine/parsed-call.ts';
import type { Rule } from '../engine/rule.ts';
import { findGaps } from '../json/gaps.ts';
import { scanDocuments } from '../json/scan.ts';
import { notice } from '../text/notice.ts';
import { isTooLargeToParse } from '../text/size-limit.ts';

export const jsonRule: Rule = {
  id: 'D3_json',
  precedence: 100,
  overrideRisk: 0.2,

  shorten({ call, threshold }, { text }, originalPath) {
    // A file's own text is what edits anchor on, and a search's matches are each an answer.
    if (call.filePath !== undefined || call.searchesText) return undefined;
    if (asksGitHub(call) || isTooLargeToParse(text)) return undefined;
    const gaps = findGaps(text, scanDocuments(text), threshold);
    if (gaps.length === 0) return undefined;

    const parts: string[] = [];
    let from = 0;
    for (const { start, end, count, total } of gaps) {
      const kept = text.slice(from, start);
      const where = from === 0 ? `. Whole result: ${originalPath}` : '';
      parts.push(kept.replace(/\n$/, ''), notice(`${count} of ${total} items left out${where}`));
      from = end;
    }
    return [...parts, text.slice(from)].join('\n');
  },
};

/** `gh --json` prints only the fields asked for, of a list that the model means to go through. */
const asksGitHub = ({ script }: ParsedCall) =>
  script?.commands.some(({ argv }) => argv[0] === 'gh' && argv.includes('--json'));
