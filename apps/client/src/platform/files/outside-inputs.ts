// What a search or a build reads besides the folders that it is pointed at.
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { isWithin, type Scope } from '@claude-turbo/heuristics';
import { foldersAbove, repositoryOf } from './folders.ts';

const IGNORE_FILES = ['.gitignore', '.ignore', '.rgignore', '.git/info/exclude', '.git/config'];
const BUILD_INPUT =
  /^(node_modules|package\.json|[tj]sconfig.*\.json|biome\.jsonc?|(eslint|prettier|stylelint)\.config\.\w+|\.(eslint|prettier|stylelint|browserslist|npm|nvm|yarn|pnp)[\w.]*|\.(editorconfig|gitignore|node-version|tool-versions))$/;
/** A version manager's stand-in, which picks the real program as it runs. */
const SHIM = /[\\/](shims|\.volta)[\\/]/;

const IMPORTED_PATH = /\b(?:from|import|require|path=)[ (]*["'`]((?:\.{1,2})?\/[^"'`\n]*)/g;
const QUOTED_PATH =
  /["'`](?:file:|link:)?(\.\.?(?:\/[^"'`\n]*)?|(?:\/|[A-Z]:[\\/])[\w.][^"'`\n]*)["'`]/g;
const NAMES_SOURCES = /"(?:include|files|baseUrl|paths|typeRoots|rootDirs)"/;
const SETTINGS_FILE =
  /^(?:[tj]sconfig.*\.json|biome\.jsonc?|package\.json|.*\.config\.\w+|\.\w+rc(?:\.\w+)?)$/;

/**
 * `read` is settings and packages, and `installed` the programs themselves. Throws if a program
 * cannot be found.
 */
export function outsideInputs({ roots, programs }: Scope, env: NodeJS.ProcessEnv) {
  if (!programs) return { read: ignoreFilesFor(roots, env), installed: [] };
  const above = new Set(roots.flatMap((root) => foldersAbove(realpathSync(repositoryOf(root)))));
  const read = [...above].flatMap((folder) =>
    readdirSync(folder).flatMap((name) => (BUILD_INPUT.test(name) ? join(folder, name) : [])),
  );
  const [cwd = ''] = roots;
  return { read, installed: programs.flatMap((program) => installsOf(program, cwd, env)) };
}

function ignoreFilesFor(roots: readonly string[], env: NodeJS.ProcessEnv): string[] {
  const home = env.HOME ?? env.USERPROFILE ?? '';
  const git = join(env.XDG_CONFIG_HOME ?? join(home, '.config'), 'git');
  const configs = [join(home, '.gitconfig'), join(git, 'config')].filter(existsSync);
  const named = configs.flatMap((path) => {
    const file = /^\s*excludesfile\s*=\s*"?([^"\r\n]+)/im.exec(readFileSync(path, 'utf8'))?.[1];
    return file?.trim().replace(/^~/, () => home) ?? [];
  });
  const above = new Set(roots.flatMap((root) => foldersAbove(realpathSync(root))));
  const local = [...above].flatMap((folder) => IGNORE_FILES.map((name) => join(folder, name)));
  const global = [...configs, ...named, join(git, 'ignore'), env.RIPGREP_CONFIG_PATH ?? ''];
  return [...local, ...global].filter(existsSync);
}

/** Every copy of a program that a command could start, each with the package that it is part of. */
function installsOf(program: string, cwd: string, env: NodeJS.ProcessEnv): string[] {
  const local = [cwd, ...foldersAbove(cwd)].map((folder) => join(folder, 'node_modules', '.bin'));
  const folders = program.includes('/') ? [cwd] : [...local, ...(env.PATH ?? '').split(delimiter)];
  const copies = folders.map((folder) => resolve(cwd, folder, program)).filter(existsSync);
  if (copies.length === 0 || SHIM.test(copies[0] ?? '')) throw new Error(`${program} is not found`);
  return copies.flatMap((copy) => {
    const folder = packageOf(realpathSync(copy));
    return folder === undefined ? [copy] : [copy, folder];
  });
}

const packageOf = (path: string) =>
  [path, ...foldersAbove(path)].find((folder) => existsSync(join(folder, 'package.json')));

/** What the target of a link needs: the rest of its package, and the packages that it can import. */
export function dependenciesOf(target: string): string[] {
  const folder = packageOf(target);
  const manifest = folder && readFileSync(join(folder, 'package.json'), 'utf8');
  const own = folder === undefined ? [] : [folder];
  const isInstalled = target.includes('node_modules');
  if (isInstalled && manifest && !/"(?:peerD|d)ependencies"/.test(manifest)) return own;
  const above = foldersAbove(target).map((parent) => join(parent, 'node_modules'));
  return [...own, ...above.filter(existsSync)];
}

/** The paths that a file imports or, if it holds settings, mentions. */
export function pathsNamedIn(file: string): string[] {
  const holdsSettings = SETTINGS_FILE.test(basename(file));
  const source = file.includes('node_modules') ? /\.[cm]?ts$/ : /\.([cm]?[jt]sx?|vue|s?css)$/;
  if (!holdsSettings && !source.test(file)) return [];
  const text = readFileSync(file, 'utf8');
  const paths = [IMPORTED_PATH, ...(holdsSettings ? [QUOTED_PATH] : [])].flatMap((pattern) =>
    [...text.matchAll(pattern)].map(([, path = '']) => path),
  );
  // A compiler's config takes in the files beside it, with or without a path.
  const name = basename(file);
  if (/^[tj]sconfig/.test(name) && (name === 'tsconfig.json' || NAMES_SOURCES.test(text)))
    paths.push('.');
  // "/api/users" is no file, and neither is "/dist" in a list of patterns.
  const isOnDisk = (path: string) =>
    /^\/[^/]+\//.test(path) && existsSync(`/${path.split('/')[1]}`);
  return paths
    .filter((path) => !isAbsolute(path) || !path.startsWith('/') || isOnDisk(path))
    .map((path) => resolve(dirname(file), path));
}

/** The folder that the compiler writes to, if the project sets one aside. */
export function outputsOf(root: string): string[] {
  const config = join(root, 'tsconfig.json');
  const text = existsSync(config) ? readFileSync(config, 'utf8') : '';
  const folder = resolve(
    realpathSync(root),
    /^[^/\n]*"outDir"\s*:\s*"([^"]+)"/m.exec(text)?.[1] ?? '',
  );
  return isWithin(realpathSync(root), folder) || /"noEmit"\s*:\s*true/.test(text) ? [] : [folder];
}
