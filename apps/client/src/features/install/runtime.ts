import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ownFolder } from '../../platform/programs.ts';
import { readIfPresent, writeAtomically } from '../../platform/files/files.ts';
import type { Paths } from '../../platform/paths.ts';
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
