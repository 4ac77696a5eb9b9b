import { existsSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../test/rig/scratch.ts';
import { expireOldFiles } from './retention.ts';

test.each([
  ['originals', 29, {}, true],
  ['originals', 31, {}, false],
  ['journalEdits', 179, {}, true],
  ['journalEdits', 181, {}, false],
  ['journalEdits', 1000, { cleanupPeriodDays: 999 }, true],
  ['journalEdits', 5000, '{ not json', true],
])('a file in %s, %i days old, with settings %j: kept is %s', (folder, days, settings, kept) => {
  const { put, paths } = scratchHome();
  put(paths.settings, settings);
  const file = put(join(paths[folder], 'a/b'));
  const then = new Date(Date.now() - days * 86_400_000);
  utimesSync(file, then, then);

  expireOldFiles(paths, Date.now());

  expect(existsSync(file)).toBe(kept);
});
