import { rankRules } from './attention.ts';
import type { Controls } from './controls.ts';
import { html } from './dom.ts';
import { emptyState } from './empty-state.ts';
import type { Fleet } from './fleet.ts';
import { compact, count, plural } from './format.ts';
import { historySection } from './history.ts';
import { masthead, toolbar } from './masthead.ts';
import { figures } from './parts.ts';
import { attentionSection, quietSection } from './rules.ts';
import { savingsSection } from './savings.ts';

function headline(fleet: Fleet, flagged: number): HTMLElement {
  const { net_tokens_saved, tokens_returned, clients, invocations } = fleet.savings;
  return figures('tiles', [
    ['Need attention', count(flagged), `of ${plural(fleet.heuristics.length, 'rule')}`],
    [
      'Net tokens saved',
      compact(net_tokens_saved),
      `all time, after ${compact(tokens_returned)} taken back`,
    ],
    ['Clients', count(clients), `${compact(invocations)} tool calls`],
    ['Params', `Version ${fleet.version}`, `${fleet.fleet} fleet`],
  ]);
}

export function page(fleet: Fleet, controls: Controls): HTMLElement[] {
  const standings = rankRules(fleet);
  const flagged = standings.filter((standing) => standing.flags.length > 0);
  const quiet = standings.filter((standing) => standing.flags.length === 0);
  const hasReports = fleet.savings.clients > 0 || fleet.heuristics.some((rule) => rule.fires > 0);

  const main = html(
    'main',
    { 'data-key': 'main', tabindex: -1 },
    toolbar(fleet, controls),
    hasReports ? headline(fleet, flagged.length) : emptyState(fleet.setup),
    (hasReports || flagged.length > 0) && attentionSection(flagged, fleet, controls),
    hasReports && savingsSection(fleet),
    html(
      'div',
      { class: 'columns' },
      historySection(fleet, controls),
      quietSection(quiet, fleet, controls),
    ),
  );
  return [masthead(fleet, controls), main];
}
