import type { Rule } from './answers.ts';
import { currentRate, type Standing } from './attention.ts';
import type { Controls } from './controls.ts';
import { button, html, type Child } from './dom.ts';
import { canAct, type Fleet } from './fleet.ts';
import { count, dollars, percent, plural, range } from './format.ts';
import { fpChart } from './fp-chart.ts';
import { badge, figures, note, section } from './parts.ts';
import { pinRule, unpinRule } from './pinning.ts';
import { shareOfBill } from './rule-savings.ts';

function ruleFigures(rule: Rule, { savings }: Fleet): HTMLElement {
  const rate = currentRate(rule);
  const { fires, overrides } = rule.evidence;
  const share = shareOfBill(rule.saved_usd, savings);
  return figures('facts', [
    rate === undefined
      ? ['Current evidence', '–', 'no fires to judge yet']
      : ['Current evidence', percent(rate), `${count(overrides)} of ${plural(fires, 'fire')}`],
    rule.fires === 0
      ? ['All time', '–', 'no fires']
      : ['All time', percent(rule.fp_rate), range(rule.interval)],
    share === undefined
      ? ['Saved', '–', 'no bill reported']
      : ['Saved', dollars(rule.saved_usd), `${percent(share)} of the bill`],
    ['Threshold', count(rule.threshold), rule.unit],
    ['Weight', count(rule.weight)],
  ]);
}

function ruleBody(standing: Standing, fleet: Fleet, controls: Controls): Child[] {
  const { rule } = standing;
  const action = (key: string, label: string, task: typeof pinRule) =>
    button(label, () => controls.run(() => task(controls.api, rule, fleet)), {
      'aria-label': `${label} ${rule.id}`,
      'data-key': `${key}:${rule.id}`,
    });
  return [
    ruleFigures(rule, fleet),
    rule.probe &&
      note(
        `Probing threshold ${count(rule.probe.threshold)} on ${percent(rule.probe.share)} of clients.`,
      ),
    fleet.setup.untunedRules.includes(rule.id)
      ? note('This rule cannot tell when it was wrong, so it is never retuned.')
      : fpChart(standing, fleet),
    canAct(fleet) &&
      html(
        'div',
        { class: 'actions' },
        action('pin', rule.pinned ? 'Edit pin' : 'Pin', pinRule),
        rule.pinned && action('unpin', 'Unpin', unpinRule),
      ),
  ];
}

function ruleName(rule: Rule, tag: 'h3' | 'strong'): HTMLElement {
  return html('div', { class: 'name' }, html(tag, {}, rule.id), html('span', {}, rule.title));
}

function ruleCard(standing: Standing, fleet: Fleet, controls: Controls): HTMLElement {
  const { rule, flags } = standing;
  const badges = flags.map((flag) => badge(flag.label, flag.tone));
  return html(
    'article',
    { class: 'card', 'aria-label': rule.id, 'data-key': `rule:${rule.id}`, tabindex: -1 },
    html('header', {}, ruleName(rule, 'h3'), html('div', { class: 'badges' }, ...badges)),
    ...ruleBody(standing, fleet, controls),
  );
}

function rateBadge(rule: Rule, { setup }: Fleet): HTMLElement {
  if (setup.untunedRules.includes(rule.id)) return badge('Not tuned', 'plain');
  const rate = currentRate(rule);
  if (rate === undefined) return badge(rule.fires === 0 ? 'No fires' : 'Gathering', 'plain');
  return badge(`${percent(rate)} FP`, rate < rule.boost_line ? 'good' : 'plain');
}

function ruleRow(standing: Standing, fleet: Fleet, controls: Controls): HTMLElement {
  const { rule } = standing;
  return html(
    'details',
    { class: 'row', 'data-key': `rule:${rule.id}` },
    html(
      'summary',
      {},
      ruleName(rule, 'strong'),
      rule.probe && badge('Probing', 'info'),
      rateBadge(rule, fleet),
    ),
    html('div', { class: 'row-body' }, ...ruleBody(standing, fleet, controls)),
  );
}

export function attentionSection(flagged: Standing[], fleet: Fleet, controls: Controls) {
  const cards = flagged.map((standing) => ruleCard(standing, fleet, controls));
  const legend =
    cards.length === 0
      ? 'Nothing: no rule is over its limit, at a loss, off or pinned.'
      : `The line is each day’s false-positive (FP) rate, and the band is its 95% interval. ` +
        `Retuning eases a rule that clearly loses money or stays over its limit, the upper mark, and favours one under the lower mark. ` +
        `An upright line marks a version that changed the rule.`;
  const grid = cards.length > 0 && html('div', { class: 'cards' }, ...cards);
  return section('attention', 'Needs attention', note(legend), grid);
}

export function quietSection(quiet: Standing[], fleet: Fleet, controls: Controls): Child {
  if (quiet.length === 0) return undefined;
  const rows = quiet.map((standing) => ruleRow(standing, fleet, controls));
  return section(
    'quiet',
    'Quiet rules',
    note(`Open a rule to see its chart${canAct(fleet) ? ' or to pin it' : ''}.`),
    html('div', { class: 'card list' }, ...rows),
  );
}
