import { rankRules } from './attention.ts';
import { auditSection } from './audit.ts';
import { clientsSection } from './clients.ts';
import type { Controls } from './controls.ts';
import { html } from './dom.ts';
import { emptyState } from './empty-state.ts';
import type { Fleet } from './fleet.ts';
import { compact, count, dollars, percent, plural } from './format.ts';
import { historySection } from './history.ts';
import { masthead, toolbar } from './masthead.ts';
import { figures } from './parts.ts';
import { workerWarning } from './rounds.ts';
import { attentionSection, quietSection } from './rules.ts';
import { savingsSection } from './savings.ts';

function savedTile({ savings }: Fleet): [string, string, string] {
  if (savings.saved_share !== null) {
    const share = `${percent(savings.saved_share)} of the bill, all time`;
    return ['Net saved', dollars(savings.saved_usd), share];
  }
  const returned = `all time, after ${compact(savings.tokens_returned)} taken back`;
  return ['Net tokens saved', compact(savings.net_tokens_saved), returned];
}

function headline(fleet: Fleet, flagged: number): HTMLElement {
  const { clients, invocations } = fleet.savings;
  return figures('tiles', [
    ['Need attention', count(flagged), `of ${plural(fleet.heuristics.length, 'rule')}`],
    savedTile(fleet),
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
    workerWarning(fleet.rounds),
    hasReports ? headline(fleet, flagged.length) : emptyState(fleet.setup),
    (hasReports || flagged.length > 0) && attentionSection(flagged, fleet, controls),
    hasReports && savingsSection(fleet),
    hasReports && clientsSection(fleet),
    html(
      'div',
      { class: 'columns' },
      html(
        'div',
        { class: 'column' },
        historySection(fleet, controls),
        auditSection(fleet, controls),
      ),
      quietSection(quiet, fleet, controls),
    ),
  );
  return [masthead(fleet, controls), main];
}
