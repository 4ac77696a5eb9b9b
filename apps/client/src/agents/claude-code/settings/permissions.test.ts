import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../../test/rig/scratch.ts';
import { permissionsAgree } from './permissions.ts';

test.each([
  [{}, true],
  [{ allow: ['Bash'] }, true],
  [{ allow: ['Bash(pytest:*)'] }, true],
  [{ allow: ['Bash(pytest)', 'Bash(pytest *)'] }, true],
  [{ deny: ['Bash(rm *)', 'Read(pytest)'] }, true],
  [{ allow: ['Bash(pytest)'] }, false],
  [{ deny: ['Bash(pytest)'] }, false],
  [{ ask: ['Bash(* tests/*)'] }, false],
  [{ deny: ['Bash(pytest tests*)'] }, false],
  [{ allow: 'not a list' }, false],
])("a parent folder's %j", (permissions, agree) => {
  const { root, put, paths } = scratchHome();
  put('project/.claude/settings.local.json', { permissions });
  const command = 'cd api && CI=1 pytest';
  const cwd = join(root, 'project/sub');
  expect(permissionsAgree(paths, cwd, command, `${command} tests/a.py::b`)).toBe(agree);
});
