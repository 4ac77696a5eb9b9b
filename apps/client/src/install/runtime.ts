import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ownFolder } from '../resident-control/programs.ts';
import { readIfPresent, writeAtomically } from '../storage/files.ts';
import type { Paths } from '../storage/paths.ts';
import type { Rollback } from './rollback.ts';

/**
 * Copies the client into its own folder, so that removing the npm package cannot strand Claude
 * Code. Returns whether anything changed.
 */
export function copyRuntime(paths: Paths, rollback: Rollback): boolean {
  if (!existsSync(paths.runtime)) {
    rollback.add(() => rmSync(paths.runtime, { recursive: true, force: true }));
  }
  let changed = false;
  // In this order a bundle is in place before the program that runs it.
  for (const name of readdirSync(ownFolder()).sort()) {
    const content = readFileSync(join(ownFolder(), name));
    const target = join(paths.runtime, name);
    if (readIfPresent(target)?.equals(content)) continue;
    rollback.protect(target);
    writeAtomically(target, content);
    changed = true;
  }
  return changed;
}
