import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { RUN_PREFIX } from './program-names.ts';

export type Paths = ReturnType<typeof locatePaths>;

/** Every path that the client reads or writes. */
export function locatePaths(env: NodeJS.ProcessEnv) {
  const user = (process.platform === 'win32' ? env.USERPROFILE : env.HOME) || homedir();
  const home = resolve(env.CLAUDE_TURBO_HOME || join(user, '.claude-turbo'));
  const claude = resolve(env.CLAUDE_CONFIG_DIR || join(user, '.claude'));
  return {
    user,
    home,
    /** The first argument of our own programs: the home folder, or the folder of one run inside it. */
    instance: home,
    runs: join(home, 'runs'),
    style: join(home, 'style.json'),
    config: join(home, 'config.json'),
    lastGoodConfig: join(home, 'last-good-settings.json'),
    install: join(home, 'install.json'),
    agents: join(home, 'agents.json'),
    endpoint: join(home, 'endpoint.json'),
    identity: join(home, 'identity.json'),
    counters: join(home, 'counters.json'),
    fleetParams: join(home, 'params.json'),
    localTuning: join(home, 'local-tuning.json'),
    levers: join(home, 'levers.json'),
    habits: join(home, 'habits.json'),
    limits: join(home, 'limits.json'),
    sync: join(home, 'sync.json'),
    conversations: join(home, 'conversations.json'),
    log: join(home, 'claude-turbo.log'),
    runtime: join(home, 'runtime'),
    sessions: join(home, 'sessions'),
    originals: join(home, 'originals'),
    journal: join(home, 'journal'),
    journalEdits: join(home, 'journal', 'edits'),
    journalSeen: join(home, 'journal', 'seen'),
    journalTools: join(home, 'journal', 'tools'),
    journalClearings: join(home, 'journal', 'clearings'),
    ledger: join(home, 'ledger'),
    claude,
    settings: join(claude, 'settings.json'),
    transcripts: join(claude, 'projects'),
  };
}

/** A run with nothing installed shares the counters and the journal, and has its own daemon. */
export function pathsOfRun(paths: Paths, folder: string): Paths {
  return {
    ...paths,
    instance: folder,
    runtime: folder,
    install: join(folder, 'install.json'),
    agents: join(folder, 'agents.json'),
    endpoint: join(folder, 'endpoint.json'),
    conversations: join(folder, 'conversations.json'),
  };
}

/** For the programs that Claude Code starts, which get `instance` as their first argument. */
export function pathsFromArguments(): Paths {
  const folder = process.argv[2] ?? '';
  const isRun = basename(folder).startsWith(RUN_PREFIX) && basename(dirname(folder)) === 'runs';
  const paths = locatePaths({
    ...process.env,
    CLAUDE_TURBO_HOME: isRun ? dirname(dirname(folder)) : folder,
  });
  return isRun ? pathsOfRun(paths, folder) : paths;
}

export function isWithin(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return !isAbsolute(route) && route.split(sep)[0] !== '..';
}
