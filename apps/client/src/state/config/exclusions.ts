import { homedir } from 'node:os';
import { matchesWildcards, type Host } from '@claude-turbo/heuristics';
import picomatch from 'picomatch/posix.js';
import type { Config } from './schema.ts';

const withSlashes = (path: string) => path.replaceAll('\\', '/');

/** The user's `exclude` settings as a test, or undefined if there are none. */
export function exclusionsOf({ exclude }: Config): Host['isExcluded'] {
  const { tools = [], commands = [], paths = [] } = exclude ?? {};
  if (tools.length + commands.length + paths.length === 0) return undefined;

  const globs = paths.flatMap((pattern) => {
    const glob = pattern
      .replace(/^~(?=\/)/, () => withSlashes(homedir()))
      .replace(/^\.\/|\/$/g, '');
    const anchored = /^(\/|[A-Za-z]:\/)/.test(glob) ? glob : `**/${glob}`;
    return [anchored, `${anchored}/**`];
  });
  const isExcludedPath = picomatch(globs, { dot: true });
  const startsWith = (line: string) => (words: string) =>
    matchesWildcards(words, line) || matchesWildcards(`${words} *`, line);

  return (call) =>
    tools.some((pattern) => matchesWildcards(pattern, call.tool)) ||
    call.commands.some((line) => commands.some(startsWith(line))) ||
    call.paths.some((path) => isExcludedPath(withSlashes(path)));
}
