import type { AuditEvent } from './answers.ts';
import type { Controls } from './controls.ts';
import { button, html } from './dom.ts';
import type { Fleet } from './fleet.ts';
import { count, localTime, plural } from './format.ts';
import { note, section } from './parts.ts';

/** Each type of event has some of these. */
interface Details {
  rule?: string;
  params?: { enabled: boolean; threshold: number; weight: number };
  reason?: string;
  version?: number;
  events?: number;
}

function describe(type: string, { rule, params, version, events = 0 }: Details): string {
  const setting =
    params &&
    `${params.enabled ? 'on' : 'off'}, at threshold ${count(params.threshold)} and weight ${params.weight}`;
  const descriptions: Partial<Record<string, string>> = {
    retune_requested: 'Asked for a round',
    rule_pinned: `Pinned ${rule} ${setting}`,
    rule_unpinned: `Unpinned ${rule}`,
    params_frozen: 'Froze retuning',
    params_unfrozen: 'Unfroze retuning',
    params_published: `Published version ${version} as a rollback`,
    client_erased: `Erased a client and its ${plural(events, 'event')}`,
    projections_rebuilt: `Rebuilt the projections from ${plural(events, 'event')}`,
    signing_key_changed: 'Set the signing key',
  };
  // A newer replica may serve a type that this page does not know.
  return descriptions[type] ?? type;
}

function actionEntry({ id, at, type, actor, data }: AuditEvent): HTMLElement {
  const details = data as Details;
  return html(
    'li',
    { 'data-key': `action:${id}`, tabindex: -1 },
    html(
      'header',
      {},
      actor === null ? note('No name recorded') : html('strong', {}, actor),
      html('time', { datetime: at }, localTime(at)),
    ),
    html('p', {}, describe(type, details)),
    details.reason && html('p', { class: 'note reason' }, details.reason),
  );
}

export function auditSection({ audit: { events, next } }: Fleet, controls: Controls): HTMLElement {
  return section(
    'audit',
    'Audit log',
    note(events.length > 0 ? 'Who did what, newest first.' : 'No operator has done anything yet.'),
    events.length > 0 && html('ol', { class: 'card list audit' }, ...events.map(actionEntry)),
    next !== null && button('Show older actions', () => controls.showOlderActions(next)),
  );
}
