import type { ParsedCall } from '../engine/parsed-call.ts';
import { mayPrintLog } from '../logs/recognise.ts';
import { logRule } from '../rules/d1-log.ts';
import { jsonRule } from '../rules/d3-json.ts';
import { notice } from '../text/notice.ts';
import { isTooLargeToParse } from '../text/size-limit.ts';
import { isExact, parsedCall, unknownCommand } from './exactness.ts';
import { withoutBlankLines, withoutJsonSpace, withoutTablePadding } from './layout.ts';
import { splitByType, type Part } from './parts.ts';
import { isShorter, type TextContext, type TextStage } from './stage.ts';

// Fixed here, since a retuned threshold would change what the API has already seen.
const LOG_LINES = 10;
const JSON_ITEMS = 20;
/** Stands where the rules' notices give the path of the original. */
const NO_ORIGINAL = 'not kept';

type RuleArguments = [context: { call: ParsedCall; threshold: number }, result: { text: string }];

/** D1 and D3 read no more of their arguments than this, and answer at once. */
interface Shortener {
  shorten?(context: RuleArguments[0], result: RuleArguments[1], originalPath: string): unknown;
  shortenLosslessly?(context: RuleArguments[0], result: RuleArguments[1]): string | undefined;
}
const logs: Shortener = logRule;
const lists: Shortener = jsonRule;

/** Sends each part of a text to its type's shortener. Without `dropsData`, only layout goes. */
export function contentStage(options: { dropsData: boolean; prompts: boolean }): TextStage {
  function run(text: string, context: TextContext): string | undefined {
    if (context.isRetry || (context.kind === 'prompt' && !options.prompts)) return undefined;
    if (isTooLargeToParse(text) || isExact(text, context)) return undefined;
    const call = context.call && parsedCall(context.call, context.tools);
    const command = call && mayPrintLog(call) ? call : undefined;
    const parts = splitByType(text, command ? 'log' : 'markdown');
    // A fence or a table in a source file is part of the source.
    if (context.hasTools && parts.some((part) => part.type === 'code' && !part.isFenced)) {
      return undefined;
    }
    const sourceCall = command ?? unknownCommand(context.tools);
    const shortened = parts.map((part) => {
      const shorter = shortenPart(part, sourceCall, context);
      return typeof shorter === 'string' && isShorter(shorter, part.text) ? shorter : part.text;
    });
    return shortened.join('\n');
  }

  function shortenPart({ type, text }: Part, call: ParsedCall, { hasTools }: TextContext): unknown {
    switch (type) {
      case 'log': {
        const args: RuleArguments = [{ call, threshold: LOG_LINES }, { text }];
        return options.dropsData
          ? logs.shorten?.(...args, NO_ORIGINAL)
          : logs.shortenLosslessly?.(...args);
      }
      case 'json': {
        const compact = withNotice(text, withoutJsonSpace(text), 'JSON white space');
        if (!options.dropsData) return compact;
        const context = { call, threshold: JSON_ITEMS };
        return lists.shorten?.(context, { text: compact }, NO_ORIGINAL) ?? compact;
      }
      case 'markdown':
        return withNotice(text, withoutTablePadding(text), 'table padding');
      case 'code':
        if (hasTools) return undefined;
        return withNotice(text, withoutBlankLines(text), 'blank lines and trailing spaces');
      case 'fence':
        return undefined;
    }
  }

  return { name: 'content', start: () => run };
}

/** The shortened text with its notice, or the text itself if that does not pay for the notice. */
function withNotice(text: string, shortened: string, omission: string): string {
  const noted = `${shortened}\n${notice(`left out ${omission}`)}`;
  return isShorter(noted, text) ? noted : text;
}
