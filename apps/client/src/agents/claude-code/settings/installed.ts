import { isProxyUrl } from '../../../state/base-url.ts';
import { readEndpoint, type Endpoint } from '../../../state/endpoint.ts';
import type { Paths } from '../../../platform/paths.ts';
import { endpointInSettings } from './endpoint-recovery.ts';
import { findOurHandlers } from './hook-entries.ts';
import { BASE_URL, envIn, type Env } from './proxy-plan.ts';
import { installRecordFile, type Undo } from './record.ts';
import { holds, removeOurSettings } from './settings-edits.ts';
import { openSettings } from './settings-file.ts';
import { pluginUndo } from './plugin-entry.ts';
import { statusLineUndo } from './status-line-entry.ts';

export type Installed = ReturnType<typeof readInstalled>;

/** Claude Code's settings as they are now, and as they would be without us. */
export function readInstalled(paths: Paths) {
  const record = installRecordFile(paths).read();
  const path = record?.settings_path ?? paths.settings;
  const file = openSettings(path);
  const hooked = endpointInSettings(paths);
  const endpoint = hooked ?? readEndpoint(paths);
  const recorded = record?.undo ?? undoFromHooks(endpoint, envIn(file.value)[BASE_URL]);
  // The user may have added to our status line's entry or to the list of plugins, and our part is still ours to take out.
  const undo = {
    ...recorded,
    values: [...pluginUndo(paths, file.value), ...statusLineUndo(file.value), ...recorded.values],
  };

  const ours = undo.values.filter((value) => holds(file.text, value.path, value.ours));
  const ourEnv: Env = Object.fromEntries(
    ours.flatMap(({ path: [table, name], ours: json }) =>
      table === 'env' && name ? [[name, String(JSON.parse(json))]] : [],
    ),
  );
  const usersText = removeOurSettings(file.text, undo);
  const usersSettings = JSON.parse(usersText?.trim() || '{}') as Record<string, unknown>;
  const hasHooks = findOurHandlers(file.value).length > 0;
  const hasBaseUrl = BASE_URL in ourEnv;
  return {
    record,
    path,
    file,
    endpoint,
    undo,
    usersText,
    usersSettings,
    usersEnv: envIn(usersSettings),
    ourValues: ours,
    /** The user has said no to our status line, or has taken it out. */
    statusLineDeclined:
      record?.status_line === false ||
      (record !== undefined &&
        record.mode !== 'plugin' &&
        hasHooks &&
        statusLineUndo(file.value).length === 0),
    hasHooks,
    hasPlugin: pluginUndo(paths, file.value).length > 0,
    hasBaseUrl,
    /** The user has taken our base URL out, and left the rest of the install. */
    baseUrlRemoved: record?.mode === 'proxy' && hasHooks && !hasBaseUrl,
    ourEnv,
  };
}

/** With our record lost, the hooks still tell which base URL is ours and what it stands in for. */
function undoFromHooks(endpoint: Endpoint | undefined, baseUrl: string | undefined): Undo {
  if (!endpoint || !isProxyUrl(baseUrl, endpoint.port)) return { empty: {}, values: [] };
  const ours = JSON.stringify(baseUrl);
  const was = endpoint.upstream && JSON.stringify(endpoint.upstream);
  return { empty: {}, values: [{ path: ['env', BASE_URL], ours, was }] };
}
