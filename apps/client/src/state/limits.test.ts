import { expect, test } from 'vitest';
import { scratchHome } from '../../../../test/rig/scratch.ts';
import { statusLine } from '../features/stats/status-line.ts';
import { writeAtomically } from '../platform/files/files.ts';
import { describeLimits } from '../runtime/limits-text.ts';
import { readLimits } from './limits.ts';

const NOW = Date.UTC(2026, 11, 21);
const HOUR = 3_600_000;
const window = (used_percentage, hours) => ({
  used_percentage,
  resets_at: (NOW + hours * HOUR) / 1000,
});

function withSession() {
  const { paths } = scratchHome();
  const meter = { savedUsd: 1, costUsd: 7, threads: [] };
  writeAtomically(`${paths.sessions}/s.json`, JSON.stringify({ meter }));
  const draw = (rate_limits) =>
    statusLine(paths, JSON.stringify({ session_id: 's', rate_limits }), NOW);
  return { paths, draw };
}

test("a subscriber's status line has the share and the limits, where a key's has dollars", () => {
  const { paths, draw } = withSession();
  expect(draw(undefined)).toBe('turbo saved $1.00');
  expect(draw({ five_hour: { used_percentage: '9' } })).toBe('turbo saved $1.00');
  expect(readLimits(paths)).toBeUndefined();
  expect(draw({ five_hour: window(23.4, 2), seven_day: window(41, 50) })).toBe(
    'turbo saved 13% · 5h 23% · week 41%',
  );
});

test("an idle conversation's old reading does not replace a newer one", () => {
  const { paths, draw } = withSession();
  const usedAfter = (reading) =>
    draw({ five_hour: reading }) && readLimits(paths).five_hour.used_percent;
  const readings = [window(50, 2), window(20, 2), window(90, -3), window(60, 2), window(1, 7)];
  expect(readings.map(usedAfter)).toEqual([50, 50, 50, 60, 1]);
});

test('a window that has been reset is not shown as used', () => {
  const { paths, draw } = withSession();
  draw({ five_hour: window(80, 2), seven_day: window(41, 50) });
  const [hours, week] = describeLimits(readLimits(paths), NOW + 3 * HOUR);
  expect([hours, week]).toEqual([
    expect.stringContaining('reset since'),
    expect.stringContaining('41% used'),
  ]);
});
