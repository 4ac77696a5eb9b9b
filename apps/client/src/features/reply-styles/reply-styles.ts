import { join } from 'node:path';
import type { Paths } from '../../platform/paths.ts';
import { markdownFile } from '../../agents/claude-code/settings/own-files.ts';

const NEVER_CUT = `Brevity never removes what the user needs: keep warnings, risks, failures, open questions and anything they asked to have explained. Code, commands, paths and error messages stay exact. Files, commit messages and other things that you write for others keep their usual style.`;

const STYLES = {
  chat: {
    description: 'Short, plain answers',
    instructions: `Give the answer first, in as few plain sentences as it needs. Do not greet, restate the question, or close with a summary or an offer of more. Use a list or a heading only where prose would be longer.`,
  },
  coding: {
    description: 'Little talk while working, and a short account at the end',
    instructions: `Do not announce or narrate tool calls. Do not repeat code or output that the user can already see: point to it as path:line. When the work is done, say in a few lines what changed, how it was checked, and what is left.`,
  },
};

export type ReplyStyle = keyof typeof STYLES;

export const REPLY_STYLES = Object.keys(STYLES) as ReplyStyle[];

/** Its name among Claude Code's output styles. */
export const styleName = (style: ReplyStyle) => `claude-turbo-${style}`;

export const stylePath = (paths: Paths, style: ReplyStyle) =>
  join(paths.claude, 'output-styles', `${styleName(style)}.md`);

export function styleFile(style: ReplyStyle): string {
  const { description, instructions } = STYLES[style];
  const fields = { name: styleName(style), description, 'keep-coding-instructions': true };
  return markdownFile(fields, `${instructions}\n\n${NEVER_CUT}`);
}
