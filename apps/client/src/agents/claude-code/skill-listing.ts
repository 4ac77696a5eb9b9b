// The list of skills that Claude Code puts in a conversation: one "- name: description" each.
export const SKILL_TOOL = 'Skill';

/** An entry runs on over further lines, up to an empty line or the next entry, which may be a bare name. */
const ENTRY = /^- (\S+): (.*(?:\n(?!- ).+)*)/gm;
/** A full stop inside a name such as `settings.json`, or after "e.g", ends no sentence. */
const SENTENCE_END = /(?<!\b(?:e\.g|i\.e|etc|vs))[.!?](?=\s)|[。！？]|(?=\n)/;

function firstSentence(description: string): string {
  const end = SENTENCE_END.exec(description);
  return end ? description.slice(0, end.index + end[0].length) : description;
}

/** The skills whose description has more than one sentence. */
export function longSkillsIn(listing: string): string[] {
  return [...listing.matchAll(ENTRY)]
    .filter(([, , description = '']) => firstSentence(description) !== description.trimEnd())
    .map(([, name = '']) => name);
}

/** Undefined where the notice would take more than half of what the cuts save. */
export function withShortSkills(listing: string, skills: readonly string[], originalPath: string) {
  const cut = listing.replace(ENTRY, (entry, name: string, description: string) =>
    skills.includes(name) ? `- ${name}: ${firstSentence(description)}` : entry,
  );
  const notice = `\n\n[claude-turbo: skills that this user has not called lately are listed with their first sentence only. The whole list: ${originalPath}]`;
  if (listing.length - cut.length < 2 * notice.length) return undefined;
  const text = cut + notice;
  const savedBytes = Buffer.byteLength(listing) - Buffer.byteLength(text);
  return { text, savedBytes, noticeBytes: Buffer.byteLength(notice) };
}

/** The skill that a call of the Skill tool names. */
export const skillCalledBy = (tool: string, { skill }: Record<string, unknown>) =>
  tool === SKILL_TOOL && typeof skill === 'string' ? skill.replace(/^\//, '') : undefined;
