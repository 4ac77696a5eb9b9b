import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { readOrNothing } from '../../agents/claude-code/settings/other-settings.ts';
import { hasMarketplacePlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import { isTrusted } from '../../agents/claude-code/settings/trust.ts';
import type { Paths } from '../../platform/paths.ts';
import { codeOf } from '../../platform/user-error.ts';
import { SessionStore } from '../../state/sessions/session-store.ts';
import { error, warning, type Finding, type Setting } from './finding.ts';

const TIMEOUT_MS = 60_000;

const unchecked = (reason: string) =>
  warning(
    'events-unchecked',
    `Whether events arrive was not checked, because ${reason}.`,
    'Use Claude Code once, and see that "claude-turbo status" counts its calls.',
  );

/** False where only a project's settings turn the plugin on. */
const isOnForUser = (paths: Paths) => existsSync(paths.install) || hasMarketplacePlugin(paths, []);

/**
 * Settings can look right while no event arrives, so this starts Claude Code here and lets it end.
 * `/cost` is answered locally: no request goes to the API, and no transcript is kept.
 */
export function* checkEventsArrive({ paths, shell, cwd }: Setting): Generator<Finding, void, void> {
  const trusted = isTrusted(paths, shell, cwd);
  if (!trusted && !isOnForUser(paths)) {
    return yield unchecked('you have not told Claude Code to trust this folder');
  }
  const session = randomUUID();
  const args = [
    '-p',
    '/cost',
    '--session-id',
    session,
    '--no-session-persistence',
    '--strict-mcp-config',
    // With -p Claude Code does not ask for trust, and would run the hooks of any project.
    ...(trusted ? [] : ['--setting-sources', 'user']),
  ];
  const ran = spawnSync('claude', args, {
    cwd,
    env: shell,
    timeout: TIMEOUT_MS,
    stdio: 'ignore',
    windowsHide: true,
  });
  if (codeOf(ran.error) === 'ENOENT') return yield unchecked('there is no "claude" on PATH');
  const file = new SessionStore(paths).pathOf(session);
  const arrived = readOrNothing(file).endedAt !== undefined;
  rmSync(file, { force: true });
  if (arrived) return;
  yield error(
    'no-events',
    'Claude Code was started here, and its events did not reach claude-turbo.',
    `Run "claude-turbo install" in this folder. If that does not help, "claude --debug" and ${paths.log} say why, and "claude-turbo install --no-daemon" needs the least.`,
  );
}
