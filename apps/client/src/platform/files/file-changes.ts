import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { ChangeQuery } from '@claude-turbo/heuristics';

const MAX_HASHED_BYTES = 1024 * 1024;
/** A tree that takes longer than this to check counts as changed. */
const WALK_BUDGET_MS = 100;
/** File times come from a coarser clock than ours, and some file systems keep whole seconds. */
const CLOCK_SLACK_MS = 20;
const WHOLE_SECONDS_SLACK_MS = 2000;

/** Files here change without their times changing. */
const VIRTUAL = /^\/(proc|sys|dev)(\/|$)|^\/$/;
const BUILD_OUTPUT =
  /^(dist|build|out|target|obj|coverage|__pycache__|\.next|\.nx|\.turbo|\.\w*_?cache|.*\.tsbuildinfo)$/;
const DEPENDENCIES = /^(node_modules|site-packages)$/;

export function fileVersion(path: string): string | undefined {
  try {
    const stat = statSync(path);
    if (!stat.isFile() || stat.size > MAX_HASHED_BYTES || VIRTUAL.test(path)) return undefined;
    return createHash('sha1').update(readFileSync(path)).digest('base64');
  } catch {
    return undefined;
  }
}

/**
 * Goes by ctime, which no program can set back, and which moves on a folder when an entry is added,
 * removed or renamed. Nothing needs noting beforehand, so only a call that repeats pays for a walk.
 */
export function nothingChanged({ roots, since, builtAt }: ChangeQuery): boolean {
  const deadline = performance.now() + WALK_BUDGET_MS;
  const followed = new Set<string>();
  const isBuild = builtAt !== undefined;
  const builtBy = (builtAt ?? since) + CLOCK_SLACK_MS;

  function isUnchanged(path: string, limit: number, depth: number): boolean {
    if (performance.now() > deadline || VIRTUAL.test(path)) return false;
    const name = basename(path);
    const stat = lstatSync(path);
    const names = stat.isDirectory() && depth > 0 ? readdirSync(path) : [];
    const ownLimit = isBuild && BUILD_OUTPUT.test(name) ? builtBy : limit;
    // Making an output touches the folder that holds it.
    const holdsOutput = isBuild && names.some((child) => BUILD_OUTPUT.test(child));
    if (!isBefore(stat.ctimeMs, holdsOutput ? builtBy : ownLimit)) return false;

    if (stat.isSymbolicLink()) {
      const target = existsSync(path) ? realpathSync(path) : undefined;
      if (target === undefined || followed.has(target)) return true;
      followed.add(target);
      return isUnchanged(target, ownLimit, depth);
    }
    // A package manager replaces whole packages, so the top of its folder shows any change.
    const below = isBuild && DEPENDENCIES.test(name) ? Math.min(1, depth - 1) : depth - 1;
    return names.every(
      (child) => (isBuild && child === '.git') || isUnchanged(join(path, child), ownLimit, below),
    );
  }

  try {
    const tops = new Set(isBuild ? roots.map(repositoryOf) : roots);
    return [...tops].every((root) => isUnchanged(root, since, Infinity));
  } catch {
    return false;
  }
}

function isBefore(ctimeMs: number, limit: number): boolean {
  return ctimeMs < limit - (ctimeMs % 1000 === 0 ? WHOLE_SECONDS_SLACK_MS : CLOCK_SLACK_MS);
}

/** A build in one package of a repository reads the others too. */
function repositoryOf(path: string): string {
  for (let folder = path; folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, '.git'))) return folder;
  }
  return path;
}
