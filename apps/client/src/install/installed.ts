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
  const ourEnv: Env = Object.fromEntries(
    ours.flatMap(({ path: [table, name], ours: json }) =>
      table === 'env' && name ? [[name, String(JSON.parse(json))]] : [],
    ),
  );
  const hasBaseUrl = BASE_URL in ourEnv;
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
    ourEnv,
  };
}

/** With our record lost, the hooks still tell which base URL is ours and what it stands in for. */
function undoFromHooks(endpoint: Endpoint | undefined): Undo {
  if (!endpoint) return { empty: {}, values: [] };
  const ours = JSON.stringify(proxyUrl(endpoint.port));
  const was = endpoint.upstream && JSON.stringify(endpoint.upstream);
  return { empty: {}, values: [{ path: ['env', BASE_URL], ours, was }] };
}
