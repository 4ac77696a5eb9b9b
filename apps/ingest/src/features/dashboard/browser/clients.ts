import type { Clients } from './answers.ts';
import { html, type Child } from './dom.ts';
import type { Fleet } from './fleet.ts';
import { count, dayName, percent, plural } from './format.ts';
import { bar, note, section, table, warning } from './parts.ts';

const MAX_ROWS = 8;

type Group = [label: string, clients: number];

function withLongTailSummed(groups: Group[]): Group[] {
  if (groups.length <= MAX_ROWS) return groups;
  const tail = groups.slice(MAX_ROWS - 1);
  const clients = tail.reduce((total, [, size]) => total + size, 0);
  return [...groups.slice(0, MAX_ROWS - 1), [plural(tail.length, 'other version'), clients]];
}

function versionCard<Version>(
  title: string,
  entries: { version: Version | null; clients: number }[],
  labelOf: (version: Version) => string,
): HTMLElement {
  const total = entries.reduce((sum, { clients }) => sum + clients, 0);
  const groups = withLongTailSummed(
    entries.flatMap(({ version, clients }): Group[] =>
      version === null ? [] : [[labelOf(version), clients]],
    ),
  );
  const unknown = entries.find(({ version }) => version === null);
  if (unknown) groups.push(['Not reported', unknown.clients]);
  const rows = groups.map(([label, clients]) => [
    html('div', {}, label, bar(clients / total)),
    count(clients),
    percent(clients / total),
  ]);
  const columns = ['Version', 'Clients', 'Share'];
  return html('div', { class: 'card' }, html('h3', {}, title), table(title, columns, rows));
}

function sharedIds({ shared_ids, shared }: Clients): Child {
  if (shared_ids === 0) return undefined;
  const rows = shared.map((id) => [html('code', {}, id.client_id), dayName(id.last_seen)]);
  const listed = shared.length < shared_ids ? `${count(shared.length)} of the ids` : 'the ids';
  return html(
    'div',
    { class: 'card' },
    warning(
      'warn',
      `Several senders share ${plural(shared_ids, 'client id')}.`,
      'Retuning leaves their reports out. This happens when machines are cloned from one image. Upgrade their clients, and each draws an id of its own.',
    ),
    html(
      'details',
      { class: 'numbers', 'data-key': 'shared-ids' },
      html('summary', {}, `Show ${listed}`),
      table('Shared ids', ['Client id', 'Last seen'], rows),
    ),
  );
}

export function clientsSection({ clients, version: inForce }: Fleet): HTMLElement {
  const paramsLabel = (version: number) => {
    if (version === 0) return 'Built-in defaults';
    return `Version ${version}${version === inForce ? ', in force' : ''}`;
  };
  return section(
    'clients',
    'Clients',
    note(`${plural(clients.clients, 'client')} reported since ${dayName(clients.since)}.`),
    sharedIds(clients),
    clients.clients > 0 &&
      html(
        'div',
        { class: 'cards' },
        versionCard('Params versions', clients.params_versions, paramsLabel),
        versionCard('Client versions', clients.client_versions, String),
      ),
  );
}
