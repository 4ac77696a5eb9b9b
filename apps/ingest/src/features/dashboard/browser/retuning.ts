import type { AdminApi } from './admin-api.ts';
import type { Round } from './answers.ts';
import { ask, reasonField } from './dialog.ts';
import { compare, differenceList } from './differences.ts';
import { html } from './dom.ts';
import { plural } from './format.ts';
import { note } from './parts.ts';

export async function retuneNow(api: AdminApi): Promise<string | undefined> {
  const { changes } = await api.get<Round>('retune/dry-run');
  const differences = changes.flatMap(({ id, from, to }) => compare(id, from, to));
  const outlook = changes.length === 0 ? 'change nothing.' : 'make these changes:';
  return ask({
    title: 'Retune now?',
    verb: 'Run a round',
    content: [
      html('p', {}, `On the reports so far, a round would ${outlook}`),
      differenceList(differences, changes),
      note('Every round counts toward the wait that follows a rule’s move.'),
    ],
    async perform() {
      const round = await api.send<Round>('POST', 'retune');
      const made =
        round.changes.length === 0 ? 'no changes' : plural(round.changes.length, 'change');
      return `The round made ${made}. Version ${round.version} is in force.`;
    },
  });
}

export function freeze(api: AdminApi): Promise<string | undefined> {
  const reason = reasonField();
  return ask({
    title: 'Freeze retuning?',
    verb: 'Freeze',
    content: [
      html(
        'p',
        {},
        'No round changes the params until you unfreeze. Reports are still counted, and you can still pin and roll back.',
      ),
      reason.element,
    ],
    async perform() {
      await api.send('PUT', 'freeze', { reason: reason.value() });
      return 'Retuning is frozen.';
    },
  });
}

export function unfreeze(api: AdminApi): Promise<string | undefined> {
  return ask({
    title: 'Unfreeze retuning?',
    verb: 'Unfreeze',
    content: [html('p', {}, 'The next round may change any rule that is not pinned.')],
    async perform() {
      await api.send('DELETE', 'freeze');
      return 'Retuning is running again.';
    },
  });
}
