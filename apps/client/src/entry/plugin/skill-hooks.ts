// The list of skills, before Claude Code stores it in the conversation.
import type { On } from './claude-code-api.ts';
import { conversation, keepRecent, whoIs } from './conversation.ts';
import { ask } from './daemon-link.ts';

const answers = new Map<string, string>();

export function registerSkillHooks(on: On): void {
  // Claude Code keeps a changed text for good, but asks again about one that was left as it was,
  // for example after a resume. That one must not change then, since the API has seen it.
  on('prompt.attachment', { type: 'skill_listing' }, async ($, e, next) => {
    const { text } = await next(e);
    if (text === null || !conversation.isNew) return { text };
    const who = whoIs(e.agentId);
    const key = `${who.session} ${who.agent} ${text}`;
    const answer =
      answers.get(key) ?? (await ask($, { kind: 'skills', ...who, text }))?.text ?? text;
    keepRecent(answers, key, answer);
    return { text: answer };
  });
}
