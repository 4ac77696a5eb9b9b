import { expect, test } from 'vitest';
import { statusOf } from './rounds-status.ts';

const at = (time) => new Date(`2026-03-01T${time}Z`);
const statusAt = (now, { last = '08:00:01', since = '00:30', schedule = '0 * * * *' } = {}) =>
  statusOf({
    now: at(now),
    last: last && { at: at(last).toISOString() },
    heartbeat: { seenAt: at('09:00'), schedule, scheduledSince: at(since) },
    ownSchedule: 'off',
  });

test.for([
  ['a round that may still be running', '09:09', {}, null],
  ['a missed round', '09:11', {}, '09:00'],
  ['several missed rounds', '12:30', {}, '09:00'],
  ['a round that was run by hand since', '09:30', { last: '09:20' }, null],
  ['a first round that never ran', '09:30', { last: null }, '01:00'],
  ['a schedule that is new', '09:30', { last: '01:00', since: '09:15' }, null],
  ['no schedule', '12:30', { schedule: 'off' }, null],
])('what is overdue with %s', ([, now, facts, due]) => {
  expect(statusAt(now, facts).overdue_since).toBe(due && at(due).toISOString());
});

test('the next round follows the schedule of the worker, which is dead after a silent minute', () => {
  const next_at = at('10:00').toISOString();
  expect(statusAt('09:00:59')).toMatchObject({ next_at, worker: { alive: true } });
  expect(statusAt('09:01:00')).toMatchObject({ next_at, worker: { alive: false } });
});
