import type { Clients } from './figures.schemas.ts';

/** The clients that run the same two versions. */
export interface ClientGroup {
  runs_params: number | null;
  client_version: string | null;
  clients: number;
  shared: number;
}

export function clientsOf(groups: readonly ClientGroup[]): Omit<Clients, 'since' | 'shared'> {
  return {
    clients: groups.reduce((sum, group) => sum + group.clients, 0),
    params_versions: countBy(groups, 'runs_params').sort(
      (a, b) => (b.version ?? -1) - (a.version ?? -1),
    ),
    client_versions: countBy(groups, 'client_version').sort((a, b) => b.clients - a.clients),
    shared_ids: groups.reduce((sum, group) => sum + group.shared, 0),
  };
}

function countBy<Key extends keyof ClientGroup>(groups: readonly ClientGroup[], key: Key) {
  const counts = new Map<ClientGroup[Key], number>();
  for (const group of groups) counts.set(group[key], (counts.get(group[key]) ?? 0) + group.clients);
  return Array.from(counts, ([version, clients]) => ({ version, clients }));
}
