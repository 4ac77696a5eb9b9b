import type { Version } from './answers.ts';
import type { Controls } from './controls.ts';
import { differenceList } from './differences.ts';
import { button, html } from './dom.ts';
import { canAct, type Fleet } from './fleet.ts';
import { localTime } from './format.ts';
import { badge, note, section } from './parts.ts';
import { rollBack } from './rollback.ts';

function versionEntry(entry: Version, fleet: Fleet, controls: Controls): HTMLElement {
  const { version, at, cause, reason, differences, changes } = entry;
  const rollBackHere = () => controls.run(() => rollBack(controls.api, entry));
  const heading = html(
    'header',
    {},
    html('h3', {}, `Version ${version}`),
    badge(cause, 'plain'),
    html('time', { datetime: at }, localTime(at)),
    version === fleet.version
      ? badge('In force', 'good')
      : canAct(fleet) &&
          button('Roll back', rollBackHere, { 'aria-label': `Roll back to version ${version}` }),
  );
  return html(
    'li',
    { 'data-key': `version:${version}`, tabindex: -1 },
    heading,
    // A round's reason is made of its changes' reasons, which are shown beside each rule.
    changes.length === 0 && html('p', { class: 'reason' }, reason),
    differenceList(differences, changes),
  );
}

export function historySection(fleet: Fleet, controls: Controls): HTMLElement {
  const { versions, next } = fleet.history;
  const entries = versions.map((entry) => versionEntry(entry, fleet, controls));
  return section(
    'history',
    'Version history',
    note('Each set of params that clients were given, newest first.'),
    html('ol', { class: 'card list versions' }, ...entries),
    next !== null && button('Show older versions', () => controls.showOlderVersions(next)),
  );
}
