import type { PublishedVersion } from '../../projections/versions.store.ts';

/** Rises when a field is removed or changes its meaning. A new field leaves it as it is. */
const BODY_VERSION = 1;
/** Chat tools refuse or split longer messages, some of them at 4,000 characters. */
const MAX_TEXT_CHARS = 3000;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

type Published = PublishedVersion & { actor?: string };

/** Chat tools read `<!channel>` as a mention, and `<url|label>` as a link. */
function escapeMarkup(text: string): string {
  return text.replace(/[&<>]/g, (character) => ENTITIES[character] ?? character);
}

function chatText({ version, cause, actor, reason, changes }: Published): string {
  const findings = changes.map((change) => `${change.id}: ${change.reason}`);
  const lines = [
    `claude-turbo published params version ${version} (${cause}${actor ? ` by ${actor}` : ''}).`,
    ...(findings.length > 0 ? findings : [reason]),
  ];
  const characters = [...escapeMarkup(lines.join('\n'))];
  if (characters.length <= MAX_TEXT_CHARS) return characters.join('');
  const start = characters.slice(0, MAX_TEXT_CHARS - 1).join('');
  return `${start.replace(/&\w*$/, '')}…`;
}

export function webhookBody(published: Published) {
  const { version, at, cause, reason, changes, heuristics, probes } = published;
  return {
    version: BODY_VERSION,
    type: 'params_published',
    // A restored database publishes the same numbers again, so the number alone is no id.
    id: `${version}-${Date.parse(at)}`,
    at,
    text: chatText(published),
    cause,
    actor: published.actor ?? null,
    reason,
    changes,
    params: { version, heuristics, probes },
  };
}
