import type { Rounds } from './answers.ts';
import type { Child } from './dom.ts';
import { localTime, plural } from './format.ts';
import { note, warning } from './parts.ts';

function describeLast({ last }: Rounds): string {
  if (!last) return 'none yet';
  const made = last.changes === 0 ? 'no changes' : plural(last.changes, 'change');
  return `${localTime(last.at)}, ${last.frozen ? 'while frozen' : made}`;
}

function describeNext({ next_at, worker }: Rounds): string {
  if (next_at === null) return 'not scheduled';
  return worker.alive ? localTime(next_at) : 'when a worker is running';
}

export function roundTimes(rounds: Rounds): HTMLElement[] {
  return [note(`Last round: ${describeLast(rounds)}`), note(`Next round: ${describeNext(rounds)}`)];
}

export function workerWarning({ worker, overdue_since }: Rounds): Child {
  if (!worker.alive) {
    const seen = worker.seen_at ? `One was last seen on ${localTime(worker.seen_at)}. ` : '';
    return warning(
      'bad',
      'No worker is running.',
      `${seen}Reports are still counted, but no round runs and no webhook is sent. Start the server with ROLE=worker or ROLE=all.`,
    );
  }
  if (overdue_since === null) return undefined;
  return warning(
    'bad',
    'A round is overdue.',
    `It was due on ${localTime(overdue_since)}. A worker is running, so check its log, and that it can reach the queue.`,
  );
}
