import { spawnSync } from 'node:child_process';
import type { Paths } from '../../../platform/paths.ts';
import { isNewer } from '../../../platform/version.ts';
import { managedSettingsFiles, readOrNothing } from '../settings/other-settings.ts';
import type { Env } from '../settings/proxy-plan.ts';
import { causeOfGuard } from './guard.ts';

/** The oldest release that the module has been run in. Older ones load modules, but lack some events. */
const OLDEST_CLAUDE_CODE = '2.1.353';
/** An organisation's settings that keep a user's own modules from loading. */
const FORBIDDING = ['allowManagedModsOnly', 'disableSideloadFlags', 'allowManagedHooksOnly'];

/** Why Claude Code would not load the plugin's module here, or not let it work. With no `claude` on PATH, it is taken to be new. */
export function obstacleToPlugin(paths: Paths, shell: Env): string | undefined {
  if (process.platform !== 'win32' && paths.runtime.includes('\\')) {
    return `Claude Code loads no plugin from a path with a backslash (${paths.runtime})`;
  }
  for (const path of managedSettingsFiles(paths.claude)) {
    const settings = readOrNothing(path);
    const key = FORBIDDING.find((name) => settings[name] === true);
    if (key) return `your organisation has set ${key} (${path})`;
  }
  const guard = causeOfGuard(paths, shell);
  if (guard) return `your organisation's guard would keep events from it (${guard})`;
  const options = { env: shell, encoding: 'utf8', timeout: 10_000, windowsHide: true } as const;
  const version = /^\d+\.\d+\.\d+/.exec(
    spawnSync('claude', ['--version'], options).stdout ?? '',
  )?.[0];
  if (version === undefined || !isNewer(OLDEST_CLAUDE_CODE, version)) return undefined;
  return `Claude Code ${version} is older than ${OLDEST_CLAUDE_CODE}`;
}
