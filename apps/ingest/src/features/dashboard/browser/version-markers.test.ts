import { expect, test } from 'vitest';
import { describeMarker, markersOf } from './version-markers.ts';

test('the versions of one day share a marker, and a day outside the chart has none', () => {
  const versions = [
    { version: 2, at: '2026-02-28T23:59:59.000Z' },
    { version: 3, at: '2026-03-01T00:00:00.000Z' },
    { version: 5, at: '2026-03-02T01:00:00.000Z' },
    { version: 9, at: '2026-03-02T23:00:00.000Z' },
  ];
  expect(markersOf(versions, ['2026-03-01', '2026-03-02']).map(describeMarker)).toEqual([
    'Mar 1: version 3',
    'Mar 2: 2 versions, from 5 to 9',
  ]);
});
