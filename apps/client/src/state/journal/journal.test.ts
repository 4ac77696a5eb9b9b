import { mkdirSync, renameSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { digestOf } from '../../platform/files/file-names.ts';
import { Journal } from './journal.ts';

test('an edit that cannot be read for a moment is replayed again afterwards', () => {
  const { paths } = scratchHome();
  new Journal(paths).record('call', 'long', 'short');
  const file = join(paths.journalEdits, `${digestOf('call')}.json`);
  const journal = new Journal(paths);

  renameSync(file, `${file}.away`);
  mkdirSync(file);
  expect(() => journal.editOf('call', () => 'long')).toThrow('cannot be read');
  rmdirSync(file);
  renameSync(`${file}.away`, file);

  expect(journal.editOf('call', () => 'long')).toBe('short');
  expect(journal.editOf('call', () => 'another text')).toBeUndefined();
});
