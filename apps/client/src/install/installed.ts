import { proxyUrl } from '../proxy/upstream-choice.ts';
import { readEndpoint, type Endpoint } from '../resident/endpoint.ts';
import type { Paths } from '../storage/paths.ts';
import { endpointInSettings } from './endpoint-recovery.ts';
import { BASE_URL, envIn, type Env } from './proxy-plan.ts';
import { installRecordFile, type Undo } from './record.ts';
import { holds, removeOurSettings } from './settings-edits.ts';
import { openSettings } from './settings-file.ts';

export type Installed = ReturnType<typeof readInstalled>;

/** Claude Code's settings as they are now, and as they would be without us. */
export function readInstalled(paths: Paths) {
  const record = installRecordFile(paths).read();
  const path = record?.settings_path ?? paths.settings;
  const file = openSettings(path);
  const endpoint = endpointInSettings(paths) ?? readEndpoint(paths);
  const undo = record?.undo ?? undoFromHooks(endpoint);
  const usersText = removeOurSettings(file.text, undo);
  const usersEnv = envIn(JSON.parse(usersText?.trim() || '{}') as Record<string, unknown>);

  const ours = undo.values.filter((value) => holds(file.text, value.path, value.ours));
  const ourNames = ours.flatMap(({ path: [table, name] }) => (table === 'env' && name ? name : []));
  const hasBaseUrl = ourNames.includes(BASE_URL);
  const hasHooks = endpointInSettings(paths) !== undefined;
  return {
    record,
    path,
    file,
    endpoint,
    usersText,
    usersEnv,
    hasBaseUrl,
    /** The user has taken our base URL out, and left the rest of the install. */
    proxyDeclined: record?.proxy_declined || (record?.mode === 'proxy' && hasHooks && !hasBaseUrl),
    /** A shell inside Claude Code inherits our variables, which must not pass for the user's. */
    shadowed: Object.fromEntries(ourNames.map((name) => [name, usersEnv[name]])) satisfies Env,
  };
}

/** With our record lost, the hooks still tell which base URL is ours and what it stands in for. */
function undoFromHooks(endpoint: Endpoint | undefined): Undo {
  if (!endpoint) return { empty: {}, values: [] };
  const ours = JSON.stringify(proxyUrl(endpoint.port));
  const was = endpoint.upstream && JSON.stringify(endpoint.upstream);
  return { empty: {}, values: [{ path: ['env', BASE_URL], ours, was }] };
}
