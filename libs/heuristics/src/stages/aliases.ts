import { byteLength } from '../text/lines.ts';
import { notice } from '../text/notice.ts';
import { isTooLargeToParse } from '../text/size-limit.ts';
import { splitByType, type Part } from './parts.ts';
import type { TextStage } from './stage.ts';

const NAME = /\w+(?:[./-]\w+)*/g;
const MAX_NAME_LENGTH = 500;
/** The first that a text does not hold marks its aliases. */
const MARKS = ['§', '¤', '¶'];

/**
 * A legend holds for its own text alone. One that reached further could meet its alias, with another
 * meaning, in a message that is not yet written.
 */
export function aliasesStage(limits: { minLength: number; minCount: number }): TextStage {
  function run(text: string): string | undefined {
    const mark = MARKS.find((candidate) => !text.includes(candidate));
    if (mark === undefined || isTooLargeToParse(text)) return undefined;
    const parts = splitByType(text, 'markdown');

    const aliases = new Map<string, string>();
    for (const [name, count] of countNames(parts.filter(takesAliases))) {
      if (name.length < limits.minLength || count < limits.minCount) continue;
      const alias = `${mark}${aliases.size + 1}`;
      const saved = count * (name.length - byteLength(alias));
      if (saved > byteLength(`${alias} = ${name}, `)) aliases.set(name, alias);
    }
    if (aliases.size === 0) return undefined;

    const entries = [...aliases].map(([name, alias]) => `${alias} = ${name}`).join(', ');
    const legend = notice(`in this text only, ${entries}. Reply with the full names`);
    const aliased = parts.map((part) =>
      takesAliases(part) ? part.text.replace(NAME, (name) => aliases.get(name) ?? name) : part.text,
    );
    return [legend, ...aliased].join('\n');
  }

  // With tools, any name may come back in a call's input, where an alias would name nothing.
  return {
    name: 'aliases',
    start: () => (text, context) => (context.hasTools ? undefined : run(text)),
  };
}

const takesAliases = ({ type }: Part) => type !== 'code' && type !== 'fence';

function countNames(parts: readonly Part[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { text } of parts) {
    for (const [name] of text.matchAll(NAME)) {
      if (name.length <= MAX_NAME_LENGTH) counts.set(name, (counts.get(name) ?? 0) + 1);
    }
  }
  return counts;
}
