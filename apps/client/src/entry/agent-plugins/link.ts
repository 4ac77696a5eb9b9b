import type { AgentEvent, AgentMessage, PluginSetup } from '../../agents/plugin-protocol.ts';
import { log } from '../../platform/log.ts';
import { locatePaths, type Paths } from '../../platform/paths.ts';
import { askDaemon } from '../../runtime/daemon-control/control.ts';
import { askOrLaunch } from '../../runtime/daemon-control/launch.ts';
import { asksNotToTrack } from '../../runtime/sync/do-not-track.ts';

/** After a start has failed, the agent is not kept waiting for another one for this long. */
const RETRY_AFTER_MS = 60_000;
/** The daemon would refuse a larger message, and no rule reads one. */
const MAX_RESULT_LENGTH = 4_000_000;

/** A plugin's way to the daemon, which it starts whenever that is down. */
export class Link {
  readonly paths: Paths;
  /** Settles once every event so far has been answered. */
  idle: Promise<unknown> = Promise.resolve();
  private failedAt = 0;

  constructor(
    private readonly agent: string,
    private readonly setup: PluginSetup,
  ) {
    const { home, claude } = setup;
    this.paths = locatePaths({
      ...process.env,
      CLAUDE_TURBO_HOME: home,
      CLAUDE_CONFIG_DIR: claude,
    });
  }

  /** Events arrive in the order in which they are told. Resolves with any replacement, and never rejects. */
  tell(event: AgentEvent): Promise<string | undefined> {
    const answered = this.idle
      .then(() => this.send(event))
      .catch((error: unknown) => void log(this.paths, `The ${this.agent} plugin failed`, error));
    this.idle = answered;
    return answered;
  }

  private async send(event: AgentEvent): Promise<string | undefined> {
    if (event.kind === 'result' && event.text.length > MAX_RESULT_LENGTH) return undefined;
    const { agent, paths } = this;
    const doNotTrack = asksNotToTrack(process.env);
    const message: AgentMessage = { agent, pid: process.pid, doNotTrack, event };
    if (Date.now() - this.failedAt < RETRY_AFTER_MS) {
      return (await askDaemon(paths, 'agent/v1', message))?.replacement;
    }
    const status = await askOrLaunch(paths, 'agent/v1', message, this.setup.node);
    if (status) return status.replacement;
    this.failedAt = Date.now();
    throw new Error('the daemon could not be reached');
  }
}
