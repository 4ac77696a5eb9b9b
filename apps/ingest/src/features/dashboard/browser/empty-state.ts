import { html } from './dom.ts';
import { note, section } from './parts.ts';
import type { Setup } from './setup.ts';

const LOOPBACK = ['localhost', '127.0.0.1', '[::1]'];

/** Each word is a box of its own, or a narrow screen would break a flag after its dashes. */
function commandLine(command: string): HTMLElement {
  const words = command.split(' ').flatMap((word) => [' ', html('span', {}, word)]);
  return html('pre', {}, ...words.slice(1));
}

export function emptyState({ needsIngestToken }: Setup): HTMLElement {
  const address = new URL('.', location.href).href.replace(/\/$/, '');
  const token = needsIngestToken ? ' --telemetry-token <INGEST_TOKEN>' : '';
  const card = html(
    'div',
    { class: 'card' },
    html('p', {}, 'Point a client at this server:'),
    commandLine(`claude-turbo install --telemetry-url ${address}${token}`),
    html(
      'p',
      {},
      'Use Claude Code for a while, run ',
      html('code', {}, 'claude-turbo sync'),
      ' to report at once, and refresh this page. FP rates and savings will appear here.',
    ),
    LOOPBACK.includes(location.hostname) &&
      note(
        'This address works on this machine only. For others, start the server with HOST=0.0.0.0 and an INGEST_TOKEN, and use its host name.',
      ),
  );
  return section('empty', 'No client has reported yet', card);
}
