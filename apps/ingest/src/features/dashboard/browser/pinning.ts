import type { AdminApi } from './admin-api.ts';
import type { Rule } from './answers.ts';
import { ask, reasonField } from './dialog.ts';
import { html } from './dom.ts';
import type { Fleet } from './fleet.ts';
import { count } from './format.ts';
import { field, note } from './parts.ts';

const pinPath = (rule: Rule) => `heuristics/${encodeURIComponent(rule.id)}/pin`;

function numberInput(value: number, step: number | 'any', [min, max]: readonly number[]) {
  return html('input', { type: 'number', required: true, value, min, max, step });
}

export function pinRule(api: AdminApi, rule: Rule, { setup }: Fleet) {
  const threshold = numberInput(rule.threshold, 1, rule.bounds);
  const weight = numberInput(rule.weight, 'any', setup.weightBounds);
  const enabled = html('input', { type: 'checkbox', checked: rule.enabled });
  const reason = reasonField();
  return ask({
    title: `Pin ${rule.id}`,
    verb: 'Pin rule',
    content: [
      html(
        'p',
        {},
        'Clients get these values, and retuning leaves the rule alone until you unpin it.',
      ),
      field(`Threshold (${rule.unit})`, threshold),
      note(`Levels, from tight to loose: ${rule.levels.map(count).join(' · ')}`),
      field(`Weight (${setup.weightBounds.join(' to ')})`, weight),
      html('label', { class: 'check' }, enabled, 'Enabled'),
      reason.element,
    ],
    async perform() {
      const { version } = await api.send('PUT', pinPath(rule), {
        enabled: enabled.checked,
        threshold: threshold.valueAsNumber,
        weight: weight.valueAsNumber,
        reason: reason.value(),
      });
      return `Pinned ${rule.id}. Version ${version} is in force.`;
    },
  });
}

export function unpinRule(api: AdminApi, rule: Rule) {
  return ask({
    title: `Unpin ${rule.id}?`,
    verb: 'Unpin rule',
    content: [html('p', {}, 'The rule keeps its present values, and retuning may move it again.')],
    async perform() {
      await api.send('DELETE', pinPath(rule));
      return `Unpinned ${rule.id}.`;
    },
  });
}
