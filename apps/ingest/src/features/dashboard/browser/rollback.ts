import type { AdminApi } from './admin-api.ts';
import type { Difference, Overview, Rule, Version } from './answers.ts';
import { ask, reasonField } from './dialog.ts';
import { compare, differenceList } from './differences.ts';
import { html } from './dom.ts';
import { note } from './parts.ts';

function effectOn(rule: Rule, target: Version): Difference[] {
  const differences = compare(rule.id, rule, target.heuristics[rule.id] ?? rule);
  if (rule.probe)
    differences.push({ id: rule.id, field: 'probe', from: rule.probe.threshold, to: null });
  return differences;
}

export async function rollBack(api: AdminApi, target: Version): Promise<string | undefined> {
  // The page may have been open for hours, so the preview starts from what is in force now.
  const now = await api.get<Overview>('heuristics');
  const differences = now.heuristics.flatMap((rule) => effectOn(rule, target));
  if (differences.length === 0) {
    return `Version ${now.version} has the same values as version ${target.version}. There is nothing to roll back.`;
  }

  const movesAPin = now.heuristics.some((rule) => rule.pinned && effectOn(rule, target).length > 0);
  const reason = reasonField();
  return ask({
    title: `Roll back to version ${target.version}?`,
    verb: 'Roll back',
    content: [
      html('p', {}, `A new version is published, with these changes to version ${now.version}:`),
      differenceList(differences),
      movesAPin && note('Pinned rules are rolled back too, and stay pinned at those values.'),
      !now.frozen && note('Retuning may move these rules again, unless you pin them or freeze it.'),
      reason.element,
    ],
    async perform() {
      const body = { version: target.version, reason: reason.value() };
      const { version } = await api.send('POST', 'rollback', body);
      return `Rolled back to version ${target.version}, published as version ${version}.`;
    },
  });
}
