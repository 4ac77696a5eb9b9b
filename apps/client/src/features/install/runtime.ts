import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { readIfPresent, writeAtomically } from '../../platform/files/files.ts';
import { asFields, asText, tryJson } from '../../platform/json-values.ts';
import type { Paths } from '../../platform/paths.ts';
import { ownFolder } from '../../platform/programs.ts';
import type { Rollback } from './rollback.ts';

export const PLUGIN_MANIFEST = join('.claude-plugin', 'plugin.json');
export const PLUGIN_FILES = [
  join('hooks', 'register.js'),
  join('hooks', 'hooks.json'),
  PLUGIN_MANIFEST,
];

/**
 * The client's files, by their paths in its folder. In this order a bundle is in place before the
 * program that runs it, and the manifest, which holds the version, comes last.
 */
export function runtimeFiles(): string[] {
  const files = readdirSync(ownFolder(), { withFileTypes: true }).filter((entry) => entry.isFile());
  // Claude Code writes this into a plugin's folder, for those who edit the plugin.
  const names = files.map(({ name }) => name).filter((name) => name !== 'tsconfig.json');
  return [...names.sort(), ...PLUGIN_FILES];
}

/** Undefined if there is no copy, or one from before there was a plugin. */
export function runtimeVersion(paths: Paths): string | undefined {
  const manifest = readIfPresent(join(paths.runtime, PLUGIN_MANIFEST));
  return asText(asFields(tryJson(manifest ?? ''))?.version);
}

/**
 * Copies the client into its own folder, so that removing the npm package cannot strand Claude
 * Code. Returns whether anything changed.
 */
export function copyRuntime(paths: Paths, rollback: Rollback): boolean {
  if (!existsSync(paths.runtime)) {
    rollback.add(() => rmSync(paths.runtime, { recursive: true, force: true }));
  }
  let changed = false;
  for (const name of runtimeFiles()) {
    const content = readFileSync(join(ownFolder(), name));
    const target = join(paths.runtime, name);
    if (readIfPresent(target)?.equals(content)) continue;
    rollback.protect(target);
    writeAtomically(target, content);
    changed = true;
  }
  return changed;
}
