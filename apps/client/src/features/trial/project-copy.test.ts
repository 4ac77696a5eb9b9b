import { execFileSync } from 'node:child_process';
import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { copyProject, projectRoot } from './project-copy.ts';

const REPOSITORIES = `
    git config --global user.name Test; git config --global user.email test@example.invalid
    git config --global protocol.file.allow always
    for name in library main; do
      git init -q -b main real/$name; echo one > real/$name/file
      git -C real/$name add file; git -C real/$name commit -qm First
    done
    cd real/main; git submodule -q add ../library; git commit -qm Submodule
    git worktree add -q ../tree -b side; git -C ../tree submodule -q update --init
  `;

function workbench() {
  const { root } = scratchHome();
  const env = { PATH: process.env.PATH, HOME: root };
  const sh = (script) =>
    execFileSync('bash', ['-ec', script], { cwd: root, env, encoding: 'utf8', stdio: 'pipe' });
  const copy = (name) =>
    copyProject(join(root, 'real', name), join(root, 'copy'), new AbortController().signal);
  return { root, sh, copy };
}

test.each([
  ['a repository', 'main', 'main'],
  ['a worktree', 'tree', 'side'],
  ['a submodule', 'main/library', 'main'],
])('git in a copy of %s leaves the real one alone', async (_, name, branch) => {
  const { root, sh, copy } = workbench();
  sh(REPOSITORIES);
  sh(`cd real/${name}; echo staged > staged; git add staged; echo two > file; echo new > new`);
  const status = sh(`git -C real/${name} status --short`);
  const fingerprint = () => sh('find real -type f -exec cksum {} + | sort');
  const before = fingerprint();

  await copy(name);
  expect(sh('git -C copy status --short')).toBe(status);
  expect(sh('git -C copy branch --show-current').trim()).toBe(branch);
  expect(sh('git -C copy rev-parse --show-toplevel').trim()).toBe(join(root, 'copy'));
  sh(`for repository in $(find copy -name .git); do (
    cd $repository/..; echo three > file; git commit -qam Change; git worktree repair
    git push -q origin HEAD:refs/heads/pushed || true
  ) done`);
  expect(fingerprint()).toBe(before);
});

test('links into the project lead into the copy, and others where they did', async () => {
  const { root, sh, copy } = workbench();
  sh(`for name in main library; do mkdir -p real/$name; echo one > real/$name/file; done
    cd real/main; ln -s "$PWD/file" absolute; ln -s ../main/file around; ln -s file plain
    ln -s ../library/file outside; ln -s nowhere dangling; mkfifo pipe
    ln -s main ../alias; ln -s ../alias/file aliased`);
  await copy('main');
  for (const link of ['absolute', 'around', 'plain', 'aliased']) {
    expect(realpathSync(join(root, 'copy', link))).toBe(join(root, 'copy/file'));
  }
  expect(readFileSync(join(root, 'copy/outside'), 'utf8')).toBe('one\n');
});

test('the project is the enclosing repository, unless that is the home folder', () => {
  const { root, put } = scratchHome();
  for (const name of ['.git/HEAD', 'repository/.git/HEAD']) put(name);
  expect(projectRoot(join(root, 'repository/src'), root)).toBe(join(root, 'repository'));
  expect(projectRoot(join(root, 'notes/drafts'), root)).toBe(join(root, 'notes/drafts'));
});
