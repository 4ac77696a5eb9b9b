import type { ParsedCall } from '../engine/parsed-call.ts';
import { mayPrintLog } from '../logs/recognise.ts';
import { logRule } from '../rules/d1-log.ts';
import { jsonRule } from '../rules/d3-json.ts';
import { notice } from '../text/notice.ts';
import { isTooLargeToParse } from '../text/size-limit.ts';
import { isExact, parsedCall, unknownCommand } from './exactness.ts';
import { withoutBlankLines, withoutJsonSpace, withoutTablePadding } from './layout.ts';
import { splitByType, type Part } from './parts.ts';
import { isShorter, type Place, type TextStage } from './stage.ts';

// Fixed here, since a retuned threshold would change what the API has already seen.
const LOG_LINES = 10;
const JSON_ITEMS = 20;
/** Stands where the rules' notices give the path of the original. */
const NO_ORIGINAL = 'not kept';

type Asked = [context: { call: ParsedCall; threshold: number }, result: { text: string }];

/** D1 and D3 read no more of their arguments than this, and answer at once. */
interface Shortener {
  shorten?(context: Asked[0], result: Asked[1], originalPath: string): unknown;
  shortenLosslessly?(context: Asked[0], result: Asked[1]): string | undefined;
}
const logs: Shortener = logRule;
const lists: Shortener = jsonRule;

/** Sends each part of a text to its type's shortener. Without `dropsData`, only layout goes. */
export function contentStage(options: { dropsData: boolean; prompts: boolean }): TextStage {
  function run(text: string, place: Place): string | undefined {
    if (place.isRetry || (place.kind === 'prompt' && !options.prompts)) return undefined;
    if (isTooLargeToParse(text) || isExact(text, place)) return undefined;
    const call = place.call && parsedCall(place.call, place.tools);
    const command = call && mayPrintLog(call) ? call : undefined;
    const parts = splitByType(text, command ? 'log' : 'markdown');
    // A fence or a table in a source file is part of the source.
    if (place.hasTools && parts.some((part) => part.type === 'code' && !part.isFenced)) {
      return undefined;
    }
    const context = command ?? unknownCommand(place.tools);
    const shortened = parts.map((part) => {
      const shorter = shortenPart(part, context, place);
      return typeof shorter === 'string' && isShorter(shorter, part.text) ? shorter : part.text;
    });
    return shortened.join('\n');
  }

  function shortenPart({ type, text }: Part, call: ParsedCall, { hasTools }: Place): unknown {
    switch (type) {
      case 'log': {
        const asked: Asked = [{ call, threshold: LOG_LINES }, { text }];
        return options.dropsData
          ? logs.shorten?.(...asked, NO_ORIGINAL)
          : logs.shortenLosslessly?.(...asked);
      }
      case 'json': {
        const compact = stated(text, withoutJsonSpace(text), 'JSON white space');
        if (!options.dropsData) return compact;
        const context = { call, threshold: JSON_ITEMS };
        return lists.shorten?.(context, { text: compact }, NO_ORIGINAL) ?? compact;
      }
      case 'markdown':
        return stated(text, withoutTablePadding(text), 'table padding');
      case 'code':
        if (hasTools) return undefined;
        return stated(text, withoutBlankLines(text), 'blank lines and trailing spaces');
      case 'fence':
        return undefined;
    }
  }

  return { name: 'content', start: () => run };
}

/** The shortened text with its notice, or the text itself if that does not pay for the notice. */
function stated(text: string, shortened: string, omission: string): string {
  const told = `${shortened}\n${notice(`left out ${omission}`)}`;
  return isShorter(told, text) ? told : text;
}
