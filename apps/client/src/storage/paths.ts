import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export type Paths = ReturnType<typeof locatePaths>;

/** Every place that the client reads or writes. */
export function locatePaths(env: NodeJS.ProcessEnv) {
  const user = (process.platform === 'win32' ? env.USERPROFILE : env.HOME) || homedir();
  const home = resolve(env.CLAUDE_TURBO_HOME || join(user, '.claude-turbo'));
  const claude = resolve(env.CLAUDE_CONFIG_DIR || join(user, '.claude'));
  return {
    home,
    config: join(home, 'config.json'),
    install: join(home, 'install.json'),
    endpoint: join(home, 'endpoint.json'),
    identity: join(home, 'identity.json'),
    counters: join(home, 'counters.json'),
    fleetParams: join(home, 'params.json'),
    localTuning: join(home, 'local-tuning.json'),
    levers: join(home, 'levers.json'),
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
    ledger: join(home, 'ledger'),
    claude,
    settings: join(claude, 'settings.json'),
    transcripts: join(claude, 'projects'),
  };
}

/** For the programs that Claude Code starts, which are told the folder as their first argument. */
export const pathsFromArguments = () =>
  locatePaths({ ...process.env, CLAUDE_TURBO_HOME: process.argv[2] });
