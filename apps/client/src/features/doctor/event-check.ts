import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { readOrNothing } from '../../agents/claude-code/settings/other-settings.ts';
import { codeOf } from '../../platform/user-error.ts';
import { SessionStore } from '../../state/sessions/session-store.ts';
import { error, warning, type Finding } from './finding.ts';
import type { Setting } from './settings-checks.ts';

const TIMEOUT_MS = 60_000;

/**
 * Settings can look right while no event arrives, so this starts Claude Code here and lets it end.
 * `/cost` is answered locally: no request goes to the API, and no transcript is kept.
 */
export function* checkEventsArrive({ paths, shell, cwd }: Setting): Generator<Finding> {
  const session = randomUUID();
  const args = [
    '-p',
    '/cost',
    '--session-id',
    session,
    '--no-session-persistence',
    '--strict-mcp-config',
  ];
  const ran = spawnSync('claude', args, {
    cwd,
    env: shell,
    timeout: TIMEOUT_MS,
    stdio: 'ignore',
    windowsHide: true,
  });
  if (codeOf(ran.error) === 'ENOENT') {
    const problem = 'Whether events arrive was not checked, because there is no "claude" on PATH.';
    return yield warning(
      'events-unchecked',
      problem,
      'Use Claude Code once, and see that "claude-turbo status" counts its calls.',
    );
  }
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
