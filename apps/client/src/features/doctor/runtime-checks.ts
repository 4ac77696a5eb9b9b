import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { hooksAnswer } from '../install/bring-up.ts';
import { installRecordFile, type InstallRecord } from '../../agents/claude-code/settings/record.ts';
import { whyPortIsUnusable } from '../../platform/network/ports.ts';
import { askDaemon } from '../../runtime/daemon-control/control.ts';
import { readEndpoint } from '../../state/endpoint.ts';
import { ownFolder } from '../../platform/programs.ts';
import { filesUnder } from '../../platform/files/stored-files.ts';
import { readIfPresent, writeAtomically } from '../../platform/files/files.ts';
import type { Paths } from '../../platform/paths.ts';
import { telemetryConsent } from '../../runtime/sync/consent.ts';
import { syncStateFile } from '../../runtime/sync/schedule.ts';
import { messageOf } from '../../platform/user-error.ts';
import { VERSION } from '../../platform/version.ts';
import { runtimeFiles, runtimeVersion } from '../install/runtime.ts';
import { error, REINSTALL, warning, type Finding, type Setting } from './finding.ts';

/** What is wrong with the files and processes of an install. */
export async function* checkRuntime({ paths, loaded, shell }: Setting): AsyncGenerator<Finding> {
  const record = installRecordFile(paths).read();
  if (!record) return;
  yield* checkFolder(paths);
  yield* checkPrograms(paths, record);
  if (record.mode !== 'no-daemon') yield* checkDaemon(paths, record, loaded.config.port);

  const { server } = telemetryConsent(loaded, shell);
  const sync = syncStateFile(paths).read();
  if (server && sync?.url === server.url && sync.error) {
    yield warning(
      'sync',
      `The last sync failed: ${sync.error}`,
      'Try it with "claude-turbo sync".',
    );
  }
}

function* checkFolder(paths: Paths): Generator<Finding> {
  try {
    const trial = join(paths.home, 'write-check');
    writeAtomically(trial, Buffer.alloc(4096));
    rmSync(trial);
  } catch (fault) {
    const problem = `${paths.home} cannot be written, so no rule acts: ${messageOf(fault)}`;
    yield error('folder', problem, 'Free some space, or mend its permissions.');
  }
  for (const { path } of filesUnder(paths.home).filter((file) => file.path.endsWith('.damaged'))) {
    yield warning('damaged', `${path} was damaged, and was started afresh.`, 'Delete it.');
  }
}

function* checkPrograms(paths: Paths, record: InstallRecord): Generator<Finding> {
  const differs = (name: string) =>
    !readIfPresent(join(paths.runtime, name))?.equals(readFileSync(join(ownFolder(), name)));
  // A plugin from a marketplace brings the copy up to its own version.
  const version = record.version === VERSION ? (runtimeVersion(paths) ?? VERSION) : record.version;
  if (version !== VERSION) {
    yield warning('version', `Version ${version} is installed, not ${VERSION}.`, REINSTALL);
  } else if (runtimeFiles().some(differs)) {
    yield error('runtime', `Files in ${paths.runtime} are missing or changed.`, REINSTALL);
  }
  const runs = (node: string) => spawnSync(node, ['--version']).status === 0;
  if (!runs(record.node)) {
    const found = process.platform !== 'win32' && runs('node') ? warning : error;
    yield found('node', `The hooks' Node, ${record.node}, is gone.`, REINSTALL);
  }
}

async function* checkDaemon(paths: Paths, record: InstallRecord, configuredPort: number) {
  const status = await askDaemon(paths, record.mode === 'proxy' ? 'probe' : 'status');
  // The plugin starts the daemon when it needs it, and does without the port.
  if (!status && record.mode === 'plugin') return;
  if (!status) {
    const port = readEndpoint(paths)?.port ?? configuredPort;
    const obstacle = await whyPortIsUnusable(port);
    const fix = 'End that program, or run "claude-turbo install --port N".';
    if (obstacle) yield error('port-taken', `Port ${port} ${obstacle}.`, fix);
    else {
      const start = 'The next conversation starts it, or run "claude-turbo start".';
      yield error('not-running', 'The daemon is not running.', start);
    }
    return;
  }
  if (status.serves_port === false) {
    const problem = `Port ${status.port} is taken, so the proxy for other clients is off.`;
    yield warning('port-taken', problem, 'If you need it, run "claude-turbo install --port N".');
  }
  if (!(await hooksAnswer(paths))) {
    yield error('hook-endpoint', 'The hook endpoint does not answer.', `See ${paths.log}.`);
  }
  if (status.upstream_error) {
    const fix = 'Check your network, upstream_url, HTTPS_PROXY and NODE_EXTRA_CA_CERTS.';
    yield error(
      'upstream',
      `The proxy cannot reach ${status.upstream}: ${status.upstream_error}`,
      fix,
    );
  }
}
