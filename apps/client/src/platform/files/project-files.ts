import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { ProjectFile } from '@claude-turbo/heuristics';
import { foldersAbove, repositoryOf, timeLimit } from './folders.ts';

const NOT_THE_PROJECTS = /^(node_modules|site-packages|__pycache__|\..*)$/;
/** In a folder above the project, such as the home folder, only these can bear on it. */
const SETTINGS_NAME = /^\.|^(conftest|setup)\.py$|\.config\.|\.(ini|toml|cfg|json|mod|work)$/;
const MAX_TEXT_BYTES = 1024 * 1024;

/**
 * Shows `inspect` the files of the repository that `cwd` is in, and the settings in the folders
 * above it. Undefined if they cannot all be listed, or `inspect` cannot read them, in time.
 */
export function inspectProject(
  cwd: string,
  inspect: (files: readonly ProjectFile[]) => string | undefined,
  alsoOutside: readonly string[] = [],
): string | undefined {
  const checkTime = timeLimit();
  const files: ProjectFile[] = [];
  const visited = new Set<string>();

  function add(path: string, isOutside: boolean): 'folder' | undefined {
    checkTime();
    const stat = statSync(path, { throwIfNoEntry: false });
    if (!stat?.isFile()) return stat?.isDirectory() ? 'folder' : undefined;
    let content: string | undefined;
    const text = () => {
      checkTime();
      if (stat.size > MAX_TEXT_BYTES) throw new Error(`${path} is too large to look through`);
      return (content ??= readFileSync(path, 'utf8'));
    };
    files.push({ path, changedAt: stat.ctimeMs, isOutside, text });
    return undefined;
  }

  function walk(folder: string): void {
    const real = realpathSync(folder);
    if (visited.has(real) || existsSync(join(folder, 'pyvenv.cfg'))) return;
    visited.add(real);
    for (const name of readdirSync(folder)) {
      const path = join(folder, name);
      // The agent's own folder is rewritten as it works, and holds only its variables for us.
      if (name === '.claude') addSettingsIn(path);
      else if (add(path, false) === 'folder' && !NOT_THE_PROJECTS.test(name)) walk(path);
    }
  }

  function addSettingsIn(folder: string): void {
    for (const name of existsSync(folder) ? readdirSync(folder) : []) {
      if (SETTINGS_NAME.test(name)) add(join(folder, name), true);
    }
  }

  try {
    const root = repositoryOf(cwd);
    walk(root);
    for (const folder of new Set([...foldersAbove(root), ...alsoOutside])) addSettingsIn(folder);
    return inspect(files);
  } catch {
    return undefined;
  }
}
