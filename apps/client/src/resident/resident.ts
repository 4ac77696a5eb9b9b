import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { HookService, MAX_HOOK_BYTES } from '../hooks/hook-service.ts';
import { installRecordFile } from '../install/record.ts';
import { KeepWarm } from '../levers/keep-warm.ts';
import { RuleRunner } from '../live/rule-runner.ts';
import { adoptNetwork } from '../network/environment.ts';
import { readBody } from '../network/read-body.ts';
import { sendError, sendJson } from '../network/send-json.ts';
import { ApiProxy } from '../proxy/proxy.ts';
import { chooseUpstream, isOwnAddress, rememberUpstream } from '../proxy/upstream-choice.ts';
import { nameOf, probe } from '../proxy/upstream.ts';
import type { Paths } from '../storage/paths.ts';
import { RecentMap } from '../storage/recent-map.ts';
import { VERSION } from '../version.ts';
import { hasToken, isFromThisMachine } from './access.ts';
import type { ResidentStatus } from './control.ts';
import { Conversations } from './conversations.ts';
import { readEndpoint, ROUTE_PREFIX, type Endpoint } from './endpoint.ts';
import { Supervisor } from './supervisor.ts';
import { startUpkeepIfDue } from './upkeep.ts';
import { probeSchema, wakeSchema } from './wake-message.ts';

const TICK_MS = 1000;
/** Keeps an upkeep that cannot note its own failure, on a full disk, from running in a loop. */
const UPKEEP_GAP_MS = 30_000;

/** The long-lived process: it serves hooks and the proxy on loopback, saves state and starts background work. */
export class Resident {
  private readonly server = createServer((request, response) => {
    this.underWay++;
    response.on('close', () => this.underWay--);
    this.route(request, response).catch((error: unknown) => {
      this.runner.fail('A request failed', error);
      response.destroy();
    });
  });
  private readonly runner: RuleRunner;
  private readonly hooks: HookService;
  private readonly keepWarm: KeepWarm;
  private readonly proxy: ApiProxy;
  private readonly conversations: Conversations;
  private readonly supervisor: Supervisor;
  /** In memory only, since a proxy's address can hold a password. */
  private readonly networks = new RecentMap<Record<string, string>>(256);
  private underWay = 0;
  private timer: NodeJS.Timeout | undefined;
  private upkeep: { child?: ChildProcess; checkedAt: number } = { checkedAt: 0 };

  constructor(
    private readonly paths: Paths,
    private readonly endpoint: Endpoint,
  ) {
    this.runner = new RuleRunner(paths);
    this.hooks = new HookService(this.runner);
    this.keepWarm = new KeepWarm(this.runner, (session) => this.conversations.isOpen(session));
    this.proxy = new ApiProxy(this.runner, this.keepWarm);
    this.conversations = new Conversations(paths);
    this.supervisor = new Supervisor(paths);
  }

  async start(): Promise<void> {
    // Closing an idle connection races with the client's reusing it, so that is left to the client.
    this.server.keepAliveTimeout = 0;
    await once(this.server.listen(this.endpoint.port, '127.0.0.1'), 'listening');
    this.supervisor.start();
    // A server's params are wanted at once. Local tuning can wait until the conversation is under way.
    if (!this.runner.settings().config.telemetry_url) this.upkeep.checkedAt = Date.now();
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
    await this.runner.flush();
    await this.supervisor.release(restart);
    await closed;
    await this.runner.flush();
    process.exit(0);
  }

  private async route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (!isFromThisMachine(request)) {
      return sendError(response, 403, 'permission_error', 'only local programs are served.');
    }
    const url = request.url ?? '';
    if (!url.startsWith(ROUTE_PREFIX)) return this.forward(request, response);
    if (!hasToken(request, this.endpoint.token)) {
      return sendError(response, 401, 'authentication_error', 'run "claude-turbo install" again.');
    }
    const body = await readBody(request, MAX_HOOK_BYTES);
    const route = url.slice(ROUTE_PREFIX.length);
    if (route === 'hook') return sendJson(response, 200, await this.answerHook(body));
    return this.control(route, body, response);
  }

  private async forward(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { upstream } = this;
    if (!request.url?.startsWith('/')) {
      return sendError(response, 400, 'invalid_request_error', 'it serves one upstream only.');
    }
    if (isOwnAddress(upstream.href, this.endpoint.port)) {
      return sendError(response, 502, 'api_error', 'upstream_url is the proxy itself.');
    }
    try {
      const stored = readEndpoint(this.paths);
      if (stored) rememberUpstream(this.paths, this.runner.settings(), stored);
    } catch (error) {
      this.runner.fail('The upstream could not be noted', error);
    }
    const network = this.networks.get(String(request.headers['x-claude-code-session-id']));
    return this.proxy.serve({ upstream, network }, request, response);
  }

  private get upstream(): URL {
    const settings = this.runner.settings();
    return chooseUpstream(this.paths, settings, readEndpoint(this.paths) ?? this.endpoint);
  }

  private async answerHook(body: Buffer | undefined): Promise<object> {
    const input = this.hooks.parse(body);
    if (!input) return {};
    const answer = await this.hooks.answer(input);
    if (input.hook_event_name === 'SessionEnd') {
      this.keepWarm.stop(input.session_id, false);
      // After /clear and /resume the same process goes on, with another session.
      const goesOn = input.reason === 'clear' || input.reason === 'resume';
      if (!goesOn) this.conversations.noteEnded(input.session_id);
      await this.runner.flush();
    }
    return answer;
  }

  private async control(route: string, body: Buffer | undefined, response: ServerResponse) {
    let upstream_error: string | undefined;
    if (route === 'wake') await this.wake(body);
    else if (route === 'probe') upstream_error = await this.probe(body);
    else if (route === 'status') await this.runner.flush();
    else if (route === 'start' || route === 'stop') this.conversations.stopping = route === 'stop';
    else if (route !== 'stop-now' && route !== 'restart') {
      return sendError(response, 404, 'not_found_error', 'no such route.');
    }

    sendJson(response, 200, { claude_turbo: { ...this.status(), upstream_error } });
    if (route === 'restart') await this.shutDown(true);
    if (route === 'stop-now' || (route === 'stop' && this.conversations.count === 0)) {
      await this.shutDown(false);
    }
  }

  private async wake(body: Buffer | undefined): Promise<void> {
    const {
      pid,
      do_not_track,
      off = false,
      network,
      event,
    } = wakeSchema.parse(JSON.parse(body?.toString() ?? ''));
    const input = this.hooks.parse(Buffer.from(event));
    if (!input) return;
    if (network && adoptNetwork(network)) this.supervisor.renew();
    if (network) this.networks.set(input.session_id, network);
    const isNew = this.conversations.noteActive(pid, input.session_id, do_not_track);
    const installed = existsSync(this.paths.install);
    if (isNew || !installed) this.conversations.stopping = !installed;
    await this.hooks.answer(input, off);
  }

  private probe(body: Buffer | undefined): Promise<string | undefined> {
    const { network } = probeSchema.parse(JSON.parse(body?.toString() ?? ''));
    if (network && adoptNetwork(network)) this.supervisor.renew();
    return probe(this.upstream);
  }

  private status(): ResidentStatus {
    return {
      pid: process.pid,
      port: this.endpoint.port,
      version: VERSION,
      proxy: installRecordFile(this.paths).read()?.mode === 'proxy',
      upstream: nameOf(this.upstream),
      stopping: this.conversations.stopping,
      open_conversations: this.conversations.count,
    };
  }

  private async tick(): Promise<void> {
    const folderIsGone = !existsSync(this.paths.endpoint);
    if (!folderIsGone) await this.runner.flush();
    if (this.conversations.stopping || folderIsGone) {
      if (this.conversations.count === 0) await this.shutDown(false);
      return;
    }
    const settings = this.runner.settings();
    const gap = Math.min(UPKEEP_GAP_MS, settings.config.sync_interval_seconds * 1000);
    const { child, checkedAt } = this.upkeep;
    const busy = child?.exitCode === null && child.signalCode === null;
    if (busy || Math.abs(Date.now() - checkedAt) < gap) return;
    const started = startUpkeepIfDue(this.paths, settings, this.conversations.doNotTrack);
    this.upkeep = { child: started, checkedAt: Date.now() };
  }
}
