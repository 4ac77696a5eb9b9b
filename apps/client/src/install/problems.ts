import type { Config } from '../config/config.ts';
import { readEndpoint } from '../resident/endpoint.ts';
import type { Paths } from '../storage/paths.ts';
import { readJsonFile } from '../text-files/json-file.ts';
import { messageOf } from '../user-error.ts';
import { findOurHandlers, HOOK_EVENTS } from './hook-entries.ts';
import { installRecordFile } from './record.ts';

const REINSTALL = 'Run "claude-turbo install" again.';

/** What keeps an install from working as it was set up. */
export function installProblems(paths: Paths, config: Config): string[] {
  const record = installRecordFile(paths).read();
  if (!record) return [];
  try {
    const present = findOurHandlers(readJsonFile(record.settings_path).value);
    const missing = HOOK_EVENTS.filter((event) => !present.some((ours) => ours.event === event));
    const port = readEndpoint(paths)?.port ?? config.port;
    return [
      missing.length > 0 && `Hooks are missing for ${missing.join(', ')}. ${REINSTALL}`,
      port !== config.port && `The install uses port ${port}, not ${config.port}. ${REINSTALL}`,
    ].filter((problem) => problem !== false);
  } catch (error) {
    return [messageOf(error)];
  }
}
