import { expect, it, onTestFinished, vi } from 'vitest';
import { progressLine } from './progress.ts';

it.each([
  [true, 'xterm', 600, '\r\u001b[KReplaying transcript 2 of 9\r\u001b[K'],
  [true, 'xterm', 100, ''],
  [true, 'dumb', 600, ''],
  [false, 'xterm', 600, ''],
])('on a terminal (%s, %s) after %i ms', (isTTY, TERM, elapsed, expected) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  let written = '';
  const progress = progressLine(9, { isTTY, write: (text) => (written += text) }, { TERM });
  vi.advanceTimersByTime(elapsed);
  progress.at(1);
  progress.at(2);
  progress.end();
  expect(written).toBe(expected);
});
