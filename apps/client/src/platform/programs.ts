import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join, parse } from 'node:path';
import { networkVariables } from './network/environment.ts';
import type { Paths } from './paths.ts';
import { PROGRAMS } from './program-names.ts';

/** The folder of the bundle that is running. */
export const ownFolder = () => __dirname;

/** The installed copy if there is one, since the npm package may be moved or removed. */
export function programPath(paths: Paths, name: keyof typeof PROGRAMS): string {
  const installed = join(paths.runtime, PROGRAMS[name]);
  return existsSync(installed) ? installed : join(ownFolder(), PROGRAMS[name]);
}

const INHERITED = /^(PATH|HOME|USERPROFILE|SYSTEMROOT|TMPDIR|TE?MP|TZ|DO_NOT_TRACK)$/i;

/** How a background process is started: detached, and with none of the user's credentials. */
export function backgroundOptions(paths: Paths, extraEnv: NodeJS.ProcessEnv = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => INHERITED.test(name));
  const folders = { CLAUDE_TURBO_HOME: paths.home, CLAUDE_CONFIG_DIR: paths.claude };
  return {
    env: {
      ...Object.fromEntries(inherited),
      ...networkVariables(process.env),
      ...folders,
      ...extraEnv,
    },
    cwd: parse(dirname(paths.home)).root,
    detached: true,
    windowsHide: true,
  };
}

/** An upgrade may have removed the Node binary of a process that has run for weeks. */
export const nodePath = (known = process.execPath) => (existsSync(known) ? known : 'node');

export function spawnInBackground(
  paths: Paths,
  args: string[],
  extraEnv?: NodeJS.ProcessEnv,
  node?: string,
) {
  const child = spawn(nodePath(node), args, {
    ...backgroundOptions(paths, extraEnv),
    stdio: 'ignore',
  });
  // A failure to start is ignored here: callers check whether the work gets done.
  child.on('error', () => undefined).unref();
  return child;
}

/**
 * By default V8 lets garbage pile up, which a process that lives for weeks cannot afford. Its
 * --optimize-for-size goes too far: it collects the whole heap at every fifth request of 1 MB.
 */
export const daemonArguments = (paths: Paths) => [
  '--max-semi-space-size=2',
  '--heap-growing-percent=30',
  programPath(paths, 'daemon'),
  paths.instance,
];
