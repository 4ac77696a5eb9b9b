const anyOf = (words: string) =>
  new RegExp(`(?<![\\p{L}\\d])(?:${words.trim().split(/\s+/).join('|')})(?![\\p{L}\\d])`, 'iu');

/** Words that `key=value` has no place for, by the reason that is reported. */
const QUALIFIERS = {
  negation: anyOf(`no not never none nothing neither nor cannot \\p{L}{2,6}n['’]ts? donts? without
    avoid\\p{L}* forbid\\p{L}* prohibit\\p{L}* banned disallow\\p{L}* stop instead rather`),
  condition: anyOf(`if when whenever where wherever while until once before after during
    depending sometimes usually generally optional\\p{L}* maybe may might prefer\\p{L}*`),
  exception: anyOf('except\\p{L}* unless but however otherwise although though besides apart'),
  reason: anyOf('because since so therefore due why'),
  scope: anyOf('only within inside outside under just'),
};

/** What follows such words may be a sample, a step or a thing to avoid, and not a setting. */
const INTRODUCES = anyOf(`following below these examples? samples? bad wrong incorrect mistakes?
  anti-?patterns? pitfalls? deprecated obsolete old former\\p{L}* rejected steps? checklist todo`);
const POINTS_AHEAD = anyOf('following below next(?!\\.js)');
const POINTS_BACK = anyOf('it its this that these those them they above both also then only');

const proseOf = (text: string) => text.replace(/`[^`]*`/g, '`code`');
const endsInColon = (text: string) => /:[*_]*$/.test(text.trimEnd().slice(-8));

/** The kind of qualifier that a text holds outside its code spans. */
export function qualifierIn(text: string): string | undefined {
  const prose = proseOf(text);
  return Object.entries(QUALIFIERS).find(([, words]) => words.test(prose))?.[0];
}

/** Whether a heading or a paragraph changes the sense of what comes under it. */
export const qualifiesSection = (text: string) =>
  qualifierIn(text) !== undefined || INTRODUCES.test(proseOf(text)) || /[❌🚫⛔✗]/u.test(text);

/** Whether a block leads in to the blocks after it. */
export const introducesNext = (text: string) =>
  endsInColon(text) || POINTS_AHEAD.test(proseOf(text));

/** Whether a text may add to the sentences before it. */
export function refersBack(text: string): boolean {
  const { exception, reason } = QUALIFIERS;
  return [POINTS_BACK, exception, reason].some((words) => words.test(proseOf(text)));
}
