import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { HookService, MAX_HOOK_BYTES } from '../hooks/hook-service.ts';
import { CacheRefresher } from '../levers/cache-refresher.ts';
import { TurnPlanner } from '../proxy/turn-planner.ts';
import { createCore, type Core } from '../core.ts';
import { readBody } from '../../platform/network/read-body.ts';
import { sendError } from '../../platform/network/send-json.ts';
import { ApiProxy } from '../proxy/proxy.ts';
import type { Paths } from '../../platform/paths.ts';
import { hasToken, isFromThisMachine } from './access.ts';
import { Conversations } from './conversations.ts';
import { ROUTE_PREFIX, type Endpoint } from '../../state/endpoint.ts';
import { isMarked } from '../../state/base-url.ts';
import { Forwarding } from './forwarding.ts';
import { OwnRoutes } from './own-routes.ts';
import { Supervisor } from './supervisor.ts';
import { startUpkeepIfDue } from '../sync/start-upkeep.ts';

const TICK_MS = 1000;
/** Keeps an upkeep that cannot note its own failure, on a full disk, from running in a loop. */
const UPKEEP_GAP_MS = 30_000;

/** The long-lived process: it serves hooks and the proxy on loopback, saves state and starts background work. */
export class Daemon {
  private readonly server = createServer((request, response) => {
    this.underWay++;
    response.on('close', () => this.underWay--);
    this.route(request, response).catch((error: unknown) => {
      this.core.fail('A request failed', error);
      response.destroy();
    });
  });
  private readonly core: Core;
  private readonly forwarding: Forwarding;
  private readonly ownRoutes: OwnRoutes;
  private readonly conversations: Conversations;
  private readonly supervisor: Supervisor;
  private underWay = 0;
  private timer: NodeJS.Timeout | undefined;
  private upkeep: { child?: ChildProcess; checkedAt: number } = { checkedAt: 0 };

  constructor(
    private readonly paths: Paths,
    private readonly endpoint: Endpoint,
  ) {
    this.core = createCore(paths);
    this.conversations = new Conversations(paths);
    this.supervisor = new Supervisor(paths);
    const { core, conversations, supervisor } = this;
    const refresher = new CacheRefresher(core, (session) => conversations.isOpen(session));
    const proxy = new ApiProxy(core, new TurnPlanner(core), refresher);
    this.forwarding = new Forwarding(core, proxy, endpoint);
    this.ownRoutes = new OwnRoutes({
      port: endpoint.port,
      paths,
      hooks: new HookService(core),
      flush: core.flush,
      refresher,
      forwarding: this.forwarding,
      conversations,
      supervisor,
      shutDown: (restart) => this.shutDown(restart),
    });
  }

  async start(): Promise<void> {
    // Closing an idle connection races with the client's reusing it, so that is left to the client.
    this.server.keepAliveTimeout = 0;
    await once(this.server.listen(this.endpoint.port, '127.0.0.1'), 'listening');
    this.supervisor.start();
    // A server's params are wanted at once. Local tuning can wait until the conversation is under way.
    if (!this.core.settings().config.telemetry_url) this.upkeep.checkedAt = Date.now();
    this.timer = setInterval(() => void this.tick(), TICK_MS);
  }

  /** Gives up the port at once, and exits when the requests under way are done. */
  async shutDown(restart: boolean): Promise<void> {
    if (!this.server.listening) return;
    clearInterval(this.timer);
    this.upkeep.child?.kill();
    const closed = new Promise((done) => this.server.close(done));
    // A connection that has never sent a request does not count as idle.
    setInterval(
      () => this.server[this.underWay > 0 ? 'closeIdleConnections' : 'closeAllConnections'](),
      20,
    );
    if (!restart) this.conversations.stopping = false;
    await this.core.flush();
    await this.supervisor.release(restart);
    await closed;
    await this.core.flush();
    process.exit(0);
  }

  private async route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (!isFromThisMachine(request)) {
      return sendError(response, 403, 'permission_error', 'only local programs are served.');
    }
    const url = request.url ?? '';
    if (!url.startsWith(ROUTE_PREFIX) || isMarked(url)) {
      return this.forwarding.forward(request, response);
    }
    if (!hasToken(request, this.endpoint.token)) {
      return sendError(response, 401, 'authentication_error', 'run "claude-turbo install" again.');
    }
    const body = await readBody(request, MAX_HOOK_BYTES);
    return this.ownRoutes.serve(url.slice(ROUTE_PREFIX.length), body, response);
  }

  private async tick(): Promise<void> {
    const folderIsGone = !existsSync(this.paths.endpoint);
    if (!folderIsGone) await this.core.flush();
    if (this.conversations.stopping || folderIsGone) {
      if (this.conversations.count === 0) await this.shutDown(false);
      return;
    }
    const settings = this.core.settings();
    const gap = Math.min(UPKEEP_GAP_MS, settings.config.sync_interval_seconds * 1000);
    const { child, checkedAt } = this.upkeep;
    const busy = child?.exitCode === null && child.signalCode === null;
    if (busy || Math.abs(Date.now() - checkedAt) < gap) return;
    const started = startUpkeepIfDue(this.paths, settings, this.conversations.doNotTrack);
    this.upkeep = { child: started, checkedAt: Date.now() };
  }
}
