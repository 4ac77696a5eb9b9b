import type { ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { codex } from '../../agents/codex/agent.ts';
import { AgentService } from '../agent-plugins/agent-service.ts';
import { HookService, MAX_HOOK_BYTES } from '../hooks/hook-service.ts';
import { Pauses } from '../levers/pauses.ts';
import { PluginService } from '../plugin/plugin-service.ts';
import { Listeners } from './listeners.ts';
import { Presence } from './presence.ts';
import { TurnPlanner } from '../proxy/turn-planner.ts';
import { createCore, type Core } from '../core.ts';
import { readBody } from '../../platform/network/read-body.ts';
import { sendError } from '../../platform/network/send-json.ts';
import { ApiProxy } from '../proxy/proxy.ts';
import type { Paths } from '../../platform/paths.ts';
import { hasToken, isFromThisMachine } from './access.ts';
import { Conversations } from './conversations.ts';
import { ROUTE_PREFIX, type Endpoint } from '../../state/endpoint.ts';
import { isMarked, markedProxyUrl } from '../../state/base-url.ts';
import { Forwarding } from './forwarding.ts';
import { OwnRoutes } from './own-routes.ts';
import { Supervisor } from './supervisor.ts';
import { startUpkeepIfDue } from '../sync/start-upkeep.ts';

const TICK_MS = 1000;
/** Keeps an upkeep that cannot note its own failure, on a full disk, from running in a loop. */
const UPKEEP_GAP_MS = 30_000;

export interface ApiContext {
  paths: Paths;
  /** Null while another program has the port. */
  proxyUrl: string | null;
  flush(): Promise<void>;
}

/** Serves the routes for other programs. Their work is that of commands, which lie in a later layer. */
type ApiRoutes = (
  route: string,
  request: IncomingMessage,
  response: ServerResponse,
  context: ApiContext,
) => Promise<void>;

/** The long-lived process: it serves the plugin, hooks and the proxy, saves state and starts background work. */
export class Daemon {
  private readonly listeners: Listeners;
  private readonly core: Core;
  private readonly forwarding: Forwarding;
  private readonly ownRoutes: OwnRoutes;
  private readonly conversations: Conversations;
  private readonly supervisor: Supervisor;
  private isShuttingDown = false;
  private timer: NodeJS.Timeout | undefined;
  private upkeep: { child?: ChildProcess; checkedAt: number } = { checkedAt: 0 };

  constructor(
    private readonly paths: Paths,
    private readonly endpoint: Endpoint,
    private readonly serveApi: ApiRoutes,
  ) {
    this.core = createCore(paths);
    this.conversations = new Conversations(paths);
    this.supervisor = new Supervisor(paths);
    const { core, conversations, supervisor } = this;
    this.listeners = new Listeners(paths, endpoint, (request, response) => {
      this.route(request, response).catch((error: unknown) => {
        core.fail('A request failed', error);
        response.destroy();
      });
    });
    const pauses = new Pauses(core, (session) => conversations.isOpen(session));
    const presence = new Presence(core, conversations, pauses);
    const hooks = new HookService(core);
    // Codex has no plugin: what runs beside it only keeps the daemon up.
    const hasPlugin = (agent: string) => agent !== codex.id && conversations.isRunning(agent);
    const planner = new TurnPlanner(core, hasPlugin);
    const proxy = new ApiProxy(core, planner, pauses);
    this.forwarding = new Forwarding(core, proxy, endpoint, conversations);
    this.ownRoutes = new OwnRoutes({
      port: endpoint.port,
      paths,
      hooks,
      flush: core.flush,
      plugin: new PluginService(core, hooks, pauses, presence),
      agents: new AgentService(core),
      presence,
      listeners: this.listeners,
      forwarding: this.forwarding,
      conversations,
      supervisor,
      shutDown: (restart) => this.shutDown(restart),
    });
  }

  async start(): Promise<void> {
    await this.listeners.open();
    // A daemon that stopped in order has left no conversation behind, and one that was killed may have.
    if (this.conversations.count === 0) this.conversations.stopping = false;
    this.supervisor.start();
    // A server's params are wanted at once. Local tuning can wait until the conversation is under way.
    if (!this.core.settings().config.telemetry_url) this.upkeep.checkedAt = Date.now();
    this.timer = setInterval(() => void this.tick(), TICK_MS);
  }

  /** Stops listening at once, and exits when the requests under way are done. */
  async shutDown(restart: boolean): Promise<void> {
    if (this.isShuttingDown) return;
    this.isShuttingDown = true;
    clearInterval(this.timer);
    this.upkeep.child?.kill();
    const closed = this.listeners.close();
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
    const route = url.slice(ROUTE_PREFIX.length);
    if (/^v\d+\//.test(route)) {
      const proxyUrl = this.listeners.servesPort ? markedProxyUrl(this.endpoint) : null;
      const context = { paths: this.paths, proxyUrl, flush: this.core.flush };
      return this.serveApi(route, request, response, context);
    }
    return this.ownRoutes.serve(route, await readBody(request, MAX_HOOK_BYTES), response);
  }

  private async tick(): Promise<void> {
    const folderIsGone = !existsSync(this.paths.endpoint);
    if (!folderIsGone) await this.core.flush();
    const { conversations, listeners } = this;
    const isLeaving = conversations.stopping || folderIsGone;
    if (listeners.isReplaced || (isLeaving && conversations.count === 0))
      return this.shutDown(false);
    // A plugin from a marketplace has no install, so its daemon is always about to leave.
    if (folderIsGone || (isLeaving && !conversations.usesPlugin())) return;
    await listeners.tryPort();
    const settings = this.core.settings();
    const gap = Math.min(UPKEEP_GAP_MS, settings.config.sync_interval_seconds * 1000);
    const { child, checkedAt } = this.upkeep;
    const busy = child?.exitCode === null && child.signalCode === null;
    if (busy || Math.abs(Date.now() - checkedAt) < gap) return;
    const started = startUpkeepIfDue(this.paths, settings, this.conversations.doNotTrack);
    this.upkeep = { child: started, checkedAt: Date.now() };
  }
}
