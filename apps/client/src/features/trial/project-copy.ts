import { constants, existsSync } from 'node:fs';
import * as fs from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { isWithin } from '../../platform/paths.ts';
import { detachRepository, gitFolders } from './git-links.ts';

/** The repository that `cwd` is in, or else `cwd`. A home folder under git is not a project. */
export function projectRoot(cwd: string, home: string): string {
  for (let folder = cwd; !isWithin(folder, home); folder = dirname(folder)) {
    if (existsSync(join(folder, '.git'))) return folder;
    if (folder === dirname(folder)) break;
  }
  return cwd;
}

/**
 * Copies a project as it stands, ignored files included, so that no link in the copy leads back
 * into it. `root` has no symbolic link in it.
 */
export async function copyProject(root: string, copy: string, signal: AbortSignal): Promise<void> {
  async function copyFolder(from: string, to: string): Promise<void> {
    await fs.mkdir(to, { recursive: true });
    for (const entry of await fs.readdir(from, { withFileTypes: true })) {
      signal.throwIfAborted();
      const [source, target] = [join(from, entry.name), join(to, entry.name)];
      if (entry.name === '.git') await copyRepository(source, target, signal);
      else if (entry.isSymbolicLink()) await fs.symlink(await linkInCopy(root, source), target);
      else if (entry.isDirectory()) await copyFolder(source, target);
      else if (entry.isFile()) await copyFile(source, target);
    }
  }
  await copyFolder(root, copy);
}

/** Build tools go by modification times. Where the file system can, the data is shared until written. */
async function copyFile(source: string, target: string): Promise<void> {
  await fs.copyFile(source, target, constants.COPYFILE_FICLONE);
  const { atime, mtime } = await fs.stat(source);
  await fs.utimes(target, atime, mtime);
}

/** A link into the project leads to the same place in the copy. Any other leads where it did. */
async function linkInCopy(root: string, link: string): Promise<string> {
  const text = await fs.readlink(link);
  const named = resolve(dirname(link), text);
  const leavesProject = isAbsolute(text) || !isWithin(root, named);
  if (!leavesProject && !text.includes(`..${sep}${basename(root)}`)) return text;
  const real = await fs.realpath(link).catch(() => named);
  const inside = [named, real].find((path) => isWithin(root, path));
  return inside ? relative(dirname(link), inside) || '.' : named;
}

/** Other working trees, and what ties a git folder to its own. Submodules are copied where they lie. */
const TIES = new Set(['worktrees', 'modules', 'commondir', 'gitdir', 'locked', 'index.lock']);
/** In a folder that worktrees share, these belong to the main one. */
const MAIN_TREES_OWN = /^(index|config\.worktree|.*HEAD|MERGE_.*|BISECT_.*|rebase-.*|sequencer)$/;

/** Whatever `.git` was (a folder, a link, a worktree's or a submodule's file), the copy is a folder. */
async function copyRepository(dotGit: string, target: string, signal: AbortSignal): Promise<void> {
  async function copyFollowingLinks(from: string, to: string): Promise<void> {
    signal.throwIfAborted();
    const stat = await fs.stat(from).catch(() => undefined);
    if (stat?.isFile()) await copyFile(from, to);
    if (!stat?.isDirectory()) return;
    await fs.mkdir(to, { recursive: true });
    for (const name of await fs.readdir(from)) {
      await copyFollowingLinks(join(from, name), join(to, name));
    }
  }

  const folders = gitFolders(dotGit);
  if (!folders) return;
  await fs.mkdir(target);
  for (const folder of new Set([folders.shared, folders.own])) {
    for (const name of await fs.readdir(folder)) {
      if (TIES.has(name) || (folder !== folders.own && MAIN_TREES_OWN.test(name))) continue;
      await copyFollowingLinks(join(folder, name), join(target, name));
    }
  }
  detachRepository(target);
}
