// The command hook for SessionStart and UserPromptSubmit, and for every event in the sandbox. It
// starts the daemon if that is
// down, and passes the event on. It prints no plain text, since that would reach the model.
import { hidesLoopback, networkVariables } from '../../platform/network/environment.ts';
import { isSwitchedOff } from '../../state/params/run-switch.ts';
import { isProxyUrl } from '../../state/base-url.ts';
import { readEndpoint } from '../../state/endpoint.ts';
import { askOrLaunch } from '../../runtime/daemon-control/launch.ts';
import type { WakeMessage } from '../../runtime/daemon-control/wake-message.ts';
import { log } from '../../platform/log.ts';
import { pathsFromArguments } from '../../platform/paths.ts';
import { asksNotToTrack } from '../../runtime/sync/do-not-track.ts';
import { readStandardInput } from './standard-input.ts';

const paths = pathsFromArguments();

async function main(): Promise<void> {
  const status = await askOrLaunch(paths, 'wake', {
    pid: Number(process.env.CLAUDE_PID) || process.ppid,
    do_not_track: asksNotToTrack(process.env),
    off: isSwitchedOff(process.env),
    network: networkVariables(process.env),
    event: readStandardInput()?.toString() ?? '',
  } satisfies WakeMessage);
  if (!status) log(paths, 'The daemon could not be reached');
  const systemMessage = troubleAhead(status !== undefined);
  const answer = JSON.stringify({ ...status?.hook_answer, systemMessage });
  if (answer !== '{}') process.stdout.write(answer);
}

/** Claude Code waits in silence for a base URL that does not answer, so the user is told why. */
function troubleAhead(isRunning: boolean): string | undefined {
  const port = readEndpoint(paths)?.port ?? 0;
  if (!isProxyUrl(process.env.ANTHROPIC_BASE_URL, port)) return undefined;
  if (!isRunning) return 'claude-turbo: the proxy could not be started. Run "claude-turbo doctor".';
  if (!hidesLoopback(process.env, port)) return undefined;
  return 'claude-turbo: your HTTP proxy hides ours. Add 127.0.0.1 to NO_PROXY, or run "claude-turbo install" again, and restart Claude Code.';
}

main().catch((error: unknown) => log(paths, 'The wake hook failed', error));
