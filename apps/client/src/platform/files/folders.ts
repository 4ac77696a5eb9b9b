import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** API streams wait while a tree is walked. */
const WALK_BUDGET_MS = 100;

/** Nearest first. */
export function foldersAbove(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...foldersAbove(parent)];
}

/** A build in one package of a repository reads the others too. */
export const repositoryOf = (path: string) =>
  [path, ...foldersAbove(path)].find((folder) => existsSync(join(folder, '.git'))) ?? path;

/** A function that throws once a walk has had its time. */
export function timeLimit(): () => void {
  const deadline = performance.now() + WALK_BUDGET_MS;
  return () => {
    if (performance.now() > deadline) throw new Error('the tree is too large to look through');
  };
}
