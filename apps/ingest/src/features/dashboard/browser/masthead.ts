import type { Controls } from './controls.ts';
import { button, html } from './dom.ts';
import { canAct, PERIODS, type Fleet } from './fleet.ts';
import { localTime } from './format.ts';
import { badge, brand, field, note } from './parts.ts';
import { freeze, retuneNow, unfreeze } from './retuning.ts';
import { roundTimes } from './rounds.ts';

export function masthead(fleet: Fleet, controls: Controls): HTMLElement {
  const { api } = controls;
  const retune = () => controls.run(() => retuneNow(api));
  const toggleFreeze = () => controls.run(() => (fleet.frozen ? unfreeze(api) : freeze(api)));
  const actions = html(
    'div',
    { class: 'actions' },
    canAct(fleet) &&
      !fleet.frozen &&
      button('Retune now', retune, { class: 'primary', 'data-key': 'retune' }),
    canAct(fleet) &&
      button(fleet.frozen ? 'Unfreeze' : 'Freeze', toggleFreeze, { 'data-key': 'freeze' }),
    button('Sign out', () => controls.signOut(), { 'data-key': 'sign-out' }),
  );
  const state = fleet.frozen && badge('Retuning frozen', 'warn');
  const who = html(
    'div',
    { class: 'who' },
    note(`Signed in as ${fleet.me.name}`),
    !canAct(fleet) && badge('Read-only', 'plain'),
  );
  return html('header', { class: 'masthead' }, brand(), state, who, actions);
}

export function toolbar(fleet: Fleet, controls: Controls): HTMLElement {
  const options = PERIODS.map((days) =>
    html('option', { value: days, selected: days === fleet.period }, `Last ${days} days`),
  );
  const period = html('select', { 'data-key': 'period' }, ...options);
  period.addEventListener('change', () => controls.refresh(Number(period.value)));
  return html(
    'div',
    { class: 'toolbar' },
    html(
      'div',
      { class: 'times' },
      note(`As of ${localTime(fleet.loadedAt)}`),
      ...roundTimes(fleet.rounds),
    ),
    field('Charts', period),
    button('Refresh', () => controls.refresh(), { 'data-key': 'refresh' }),
  );
}
