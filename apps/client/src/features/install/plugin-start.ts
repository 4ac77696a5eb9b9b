import type { Started } from '../../agents/claude-code/plugin/protocol.ts';
import { FINISH_THE_MOVE } from '../../agents/claude-code/settings/hand-over.ts';
import { hasOurHooks } from '../../agents/claude-code/settings/hook-entries.ts';
import { readOrNothing } from '../../agents/claude-code/settings/other-settings.ts';
import { withLock } from '../../platform/files/lock.ts';
import { networkVariables } from '../../platform/network/environment.ts';
import type { Paths } from '../../platform/paths.ts';
import { ownFolder } from '../../platform/programs.ts';
import { isNewer, VERSION } from '../../platform/version.ts';
import { askOrLaunch } from '../../runtime/daemon-control/launch.ts';
import { restartDaemon } from '../../runtime/daemon-control/lifecycle.ts';
import { asksNotToTrack } from '../../runtime/sync/do-not-track.ts';
import { newToken, readEndpoint, writeEndpoint } from '../../state/endpoint.ts';
import { isSwitchedOff } from '../../state/params/run-switch.ts';
import { socketPathOf } from '../../state/socket-path.ts';
import { upgradeFromMarketplace } from './marketplace-upgrade.ts';
import { Rollback } from './rollback.ts';
import { copyRuntime, runtimeVersion } from './runtime.ts';

/**
 * Gets the folder's one daemon running for a plugin, which may have come from a marketplace with
 * nothing installed. Of this plugin and the copy in the folder, the newer one provides the daemon.
 */
export async function startForPlugin(paths: Paths, env: NodeJS.ProcessEnv): Promise<Started> {
  const isOneRun = paths.instance !== paths.home;
  // Only one way in may act on a conversation. Hooks give way only during a move to the plugin.
  const record = readOrNothing(paths.install);
  if (!isOneRun && !record.handing_over && hasOurHooks(paths.settings)) return { standDown: true };
  if (!isOneRun && ownFolder() === paths.runtime) upgradeFromMarketplace(paths);

  const isBehind = () =>
    !isOneRun && ownFolder() !== paths.runtime && isNewer(VERSION, runtimeVersion(paths));
  if (isBehind() || !readEndpoint(paths)?.socket_only) {
    await withLock(paths.install, async () => {
      if (isBehind()) copyRuntime(paths, new Rollback());
      await prepareEndpoint(paths);
    });
  }

  const wake = () => askOrLaunch(paths, 'network', { network: networkVariables(env) });
  let status = await wake();
  if (status && isNewer(VERSION, status.version)) {
    await restartDaemon(paths);
    status = await wake();
  }
  const endpoint = readEndpoint(paths);
  if (!status || !endpoint) return {};
  const sender = { pid: process.ppid, doNotTrack: asksNotToTrack(env), off: isSwitchedOff(env) };
  return {
    line: record.handing_over && !status.open_without_plugin ? `${FINISH_THE_MOVE}.` : undefined,
    hidesStatus: record.status_line === false,
    connection: { socket: socketPathOf(paths, endpoint), token: endpoint.token, sender },
  };
}

async function prepareEndpoint(paths: Paths): Promise<void> {
  const known = readEndpoint(paths);
  if (known?.socket_only) return;
  // A daemon from before there was a socket can be reached only on its port.
  if (known) await restartDaemon(paths);
  const { loadConfig } = await import('../../state/config/config.ts');
  const fresh = () => ({ port: loadConfig(paths).config.port, token: newToken() });
  writeEndpoint(paths, { ...(known ?? fresh()), socket_only: true });
}
