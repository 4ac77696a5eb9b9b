import { asFields } from '../../../platform/json-values.ts';
import { locateManagedSettings } from '../../../platform/managed-settings.ts';
import type { Paths } from '../../../platform/paths.ts';
import { isDirect } from '../login.ts';
import { readOrNothing } from '../settings/other-settings.ts';
import { envIn, type Env } from '../settings/proxy-plan.ts';
import { readGlobalConfig } from '../settings/trust.ts';

const GUARDED_PLANS = new Set<unknown>(['claude_team', 'claude_enterprise']);

/**
 * What puts Claude Code's guard for organisations in force, if anything does. The guard lets a user's
 * plugin load, and then keeps hook events and API requests from it.
 */
export function causeOfGuard(paths: Paths, shell: Env): string | undefined {
  const { local, remote } = locateManagedSettings(paths.claude);
  // Claude Code takes an account's settings only when it talks to Anthropic itself.
  const takesRemote = isDirect({ ...shell, ...envIn(readOrNothing(paths.settings)) });
  const managed = [...local, ...(takesRemote ? [remote] : [])]
    .map((path) => ({ path, settings: readOrNothing(path) }))
    .filter(({ settings }) => Object.keys(settings).length > 0);
  const seated = managed.map(({ settings }) => settings.prependPlugins).findLast(Array.isArray);
  // An organisation that lists the plugins which run first can leave the guard out.
  if (seated && !seated.some((id) => String(id).includes('sec-default'))) return undefined;
  if (managed[0]) return managed[0].path;
  const { organizationType } = asFields(readGlobalConfig(paths, shell).oauthAccount) ?? {};
  return GUARDED_PLANS.has(organizationType) ? 'a Team or Enterprise login' : undefined;
}
