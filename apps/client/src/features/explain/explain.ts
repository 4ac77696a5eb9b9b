import { CATALOGUE, RULE_IDS, type RuleId } from '@claude-turbo/model-params';
import { counted } from '../../platform/terminal/formats.ts';
import { clipped, wrapped } from '../../platform/terminal/layout.ts';
import { safeName } from '../../platform/terminal/printable.ts';
import { UserError } from '../../platform/user-error.ts';
import type { Explanation } from './explanation.ts';
import { LEVER_EXPLANATIONS } from './levers.ts';
import { RULE_EXPLANATIONS } from './rules.ts';

const EXPLANATIONS: Record<RuleId, Explanation> = { ...RULE_EXPLANATIONS, ...LEVER_EXPLANATIONS };
const [EXCERPT_WIDTH, LONGEST_LINE] = [76, 300];
const NOTICE = '[claude-turbo: ';
/** The odd line that some of the examples are about. */
const ODD = /"failed"|Pending|must be replaced/;

/** Takes an id, its start such as `H2`, or words from the rule's id or from its row in a report. */
export function findRule(typed: string): RuleId {
  const wanted = typed.trim().toLowerCase();
  const exact = RULE_IDS.find((id) =>
    [id, id.slice(0, 2)].some((name) => name.toLowerCase() === wanted),
  );
  const namesOf = (id: RuleId) => `${id} ${CATALOGUE[id].label}`.toLowerCase();
  const [only, ...others] = exact
    ? [exact]
    : RULE_IDS.filter((id) => wanted.split(/\s+/).every((word) => namesOf(id).includes(word)));
  if (only && others.length === 0) return only;
  throw new UserError(
    only
      ? `"${safeName(typed)}" could be ${[only, ...others].join(' or ')}. Name one of those.`
      : `No rule is called "${safeName(typed)}". "claude-turbo explain" lists them all.`,
  );
}

/** The ends of a long text, its odd line and its notices, with a count in brackets for each run that is not shown. */
function excerpt(text: string): string {
  const lines = text.trimEnd().split('\n');
  const isShown = (at: number) =>
    at < 1 ||
    ODD.test(lines[at] ?? '') ||
    at >= lines.length - 3 ||
    lines.slice(at - 1, at + 1).some((line) => line.includes(NOTICE));
  const shown: string[] = [];
  let hidden: string[] = [];
  for (const [at, line] of lines.entries()) {
    if (!isShown(at)) {
      hidden.push(line);
      continue;
    }
    shown.push(
      ...(hidden.length > 1 ? [`(… ${counted(hidden.length, 'more line')} …)`] : hidden),
      line,
    );
    hidden = [];
  }
  const fitted = (line: string) =>
    line.length > LONGEST_LINE ? clipped(line, EXCERPT_WIDTH) : wrapped(line, EXCERPT_WIDTH);
  return shown.map(fitted).join('\n');
}

export async function explain(id: RuleId) {
  const { summary, example } = EXPLANATIONS[id];
  const { setting, before, after } = await example(id);
  return {
    id,
    label: CATALOGUE[id].label,
    summary,
    example: { setting, before: excerpt(before), after: excerpt(after) },
  };
}
