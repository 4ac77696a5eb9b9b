import { loadConfig, updateConfig, type Config } from '../config/config.ts';
import { askResident } from '../resident/control.ts';
import { readEndpoint, writeEndpoint, type Endpoint } from '../resident/endpoint.ts';
import { restartResident, startResident, stopResident } from '../resident/lifecycle.ts';
import { withLock } from '../storage/lock.ts';
import type { Paths } from '../storage/paths.ts';
import { UserError } from '../user-error.ts';
import { VERSION } from '../version.ts';
import { endpointInSettings, newToken } from './endpoint-recovery.ts';
import { hookEntries } from './hook-entries.ts';
import { installRecordFile, type InstallRecord } from './record.ts';
import { Rollback } from './rollback.ts';
import { copyRuntime } from './runtime.ts';
import { addOurSettings, removeOurSettings } from './settings-edits.ts';
import { openSettings } from './settings-file.ts';

export interface InstallOptions {
  mode: InstallRecord['mode'];
  config: Partial<Config>;
}

export const INSTALL_WAIT_MS = 30_000;

/** Installs, upgrades or changes the install. If any step fails, all of them are undone. */
export function install(paths: Paths, options: InstallOptions) {
  const attempt = async () => {
    const rollback = new Rollback();
    try {
      return await runSteps(paths, options, rollback);
    } catch (error) {
      await rollback.run();
      throw error;
    }
  };
  return withLock(paths.install, attempt, INSTALL_WAIT_MS);
}

async function runSteps(paths: Paths, { mode, ...options }: InstallOptions, rollback: Rollback) {
  const recordFile = installRecordFile(paths);
  const previous = recordFile.read();
  if (previous && previous.settings_path !== paths.settings) {
    throw new UserError(
      `${paths.home} already serves ${previous.settings_path}. Uninstall that first, or give this one its own CLAUDE_TURBO_HOME and --port.`,
    );
  }
  const planSettings = (endpoint: Endpoint | undefined) => {
    const file = openSettings(paths.settings);
    const usersOwn = removeOurSettings(file.text, previous?.undo);
    return { file, ...addOurSettings(usersOwn, hookEntries(paths, endpoint)) };
  };
  // Settings that cannot be edited stop the install before anything has been touched.
  planSettings(undefined);

  rollback.protect(paths.config);
  updateConfig(paths, options.config);
  const { config, problems } = loadConfig(paths);
  if (problems.length > 0) throw new UserError(problems.join('\n'));

  const upgraded = copyRuntime(paths, rollback);
  const endpoint =
    mode === 'no-daemon' ? undefined : await serve(paths, config, upgraded, rollback);

  const { file, text, undo } = planSettings(endpoint);
  rollback.protect(paths.install);
  recordFile.write({ mode, version: VERSION, settings_path: paths.settings, undo });
  file.write(text);
  if (!endpoint) await stopResident(paths);
  return { mode, settings: paths.settings, home: paths.home, port: endpoint?.port ?? null };
}

async function serve(paths: Paths, { port }: Config, upgraded: boolean, rollback: Rollback) {
  const old = readEndpoint(paths) ?? endpointInSettings(paths);
  const endpoint = { port, token: old?.token ?? newToken() };
  const running = await askResident(paths, 'status');
  if (running && running.port !== port) {
    await stopResident(paths);
    rollback.add(() => startResident(paths, running.port));
  }

  rollback.protect(paths.endpoint);
  writeEndpoint(paths, endpoint);
  if (running?.port !== port) rollback.add(() => stopResident(paths, true));
  else if (upgraded) await restartResident(paths);
  await startResident(paths, port);
  return endpoint;
}
