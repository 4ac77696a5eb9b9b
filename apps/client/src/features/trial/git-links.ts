import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, parse, resolve } from 'node:path';
import type { Env } from '../../agents/claude-code/settings/proxy-plan.ts';
import { readIfPresent } from '../../platform/files/files.ts';
import { UserError } from '../../platform/user-error.ts';

const NO_PUSH = 'no-push-from-a-trial';
const REPOSITORY_VARIABLE = /^GIT_(DIR|WORK_TREE|COMMON_DIR|INDEX_FILE|OBJECT_DIRECTORY)$/;

/** Without the variables that would send git to the real repository from any folder. */
export const withoutRepository = (env: Env): Env =>
  Object.fromEntries(Object.entries(env).filter(([name]) => !REPOSITORY_VARIABLE.test(name)));

/** The folders behind a `.git`: the working tree's own, and the one that it shares with others. */
export function gitFolders(dotGit: string) {
  if (!existsSync(dotGit)) return undefined;
  const named = statSync(dotGit).isDirectory()
    ? dotGit
    : /^gitdir: (.+)/.exec(readFileSync(dotGit, 'utf8'))?.[1];
  const path = named && resolve(dirname(dotGit), named);
  if (!path || !existsSync(path)) return undefined;
  const own = realpathSync(path);
  const shared = readIfPresent(join(own, 'commondir'))?.toString().trim() ?? '.';
  return { own, shared: resolve(own, shared) };
}

/** Points a copied git folder at the copy's working tree, and disables pushing. */
export function detachRepository(gitFolder: string): void {
  const files = ['config', 'config.worktree'].map((name) => join(gitFolder, name));
  for (const file of files.filter((path) => existsSync(path))) {
    gitConfig(file, '--unset-all', 'core.worktree');
    gitConfig(file, '--replace-all', 'core.bare', 'false');
    const urls = gitConfig(file, '--name-only', '--get-regexp', String.raw`^remote\..*\.url$`);
    for (const key of urls.split('\n').filter(Boolean)) {
      gitConfig(file, '--replace-all', key.replace(/url$/, 'pushurl'), NO_PUSH);
    }
  }
}

/** Git's exit codes for a key that is not there. */
const NO_SUCH_KEY = [1, 5];

function gitConfig(file: string, ...args: string[]): string {
  const { status, stdout, stderr, error } = spawnSync('git', ['config', '--file', file, ...args], {
    encoding: 'utf8',
    env: withoutRepository(process.env),
    // Outside the copy, whose config may still name a working tree that is not there.
    cwd: parse(file).root,
  });
  if (status === 0 || NO_SUCH_KEY.includes(status ?? 0)) return stdout;
  throw new UserError(`git could not detach the project's copy: ${error?.message ?? stderr}`);
}
