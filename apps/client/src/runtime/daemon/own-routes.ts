import type { ServerResponse } from 'node:http';
import { installRecordFile } from '../../agents/claude-code/settings/record.ts';
import { agentMessageSchema, type AgentService } from '../agent-plugins/agent-service.ts';
import type { HookService } from '../hooks/hook-service.ts';
import type { PluginService } from '../plugin/plugin-service.ts';
import type { Listeners } from './listeners.ts';
import type { Presence } from './presence.ts';
import type { Paths } from '../../platform/paths.ts';
import { nameOf, probe } from '../../wire/upstream.ts';
import { adoptNetwork } from '../../platform/network/environment.ts';
import { sendError, sendJson } from '../../platform/network/send-json.ts';
import type { DaemonStatus } from '../daemon-control/control.ts';
import { probeSchema, wakeSchema } from '../daemon-control/wake-message.ts';
import { VERSION } from '../../platform/version.ts';
import type { Conversations } from './conversations.ts';
import type { Forwarding } from './forwarding.ts';
import type { Supervisor } from './supervisor.ts';

interface Parts {
  port: number;
  paths: Paths;
  hooks: HookService;
  flush(): Promise<void>;
  plugin: PluginService;
  agents: AgentService;
  presence: Presence;
  listeners: Listeners;
  forwarding: Forwarding;
  conversations: Conversations;
  supervisor: Supervisor;
  shutDown(restart: boolean): Promise<void>;
}

const jsonIn = (body: Buffer | undefined): unknown => JSON.parse(body?.toString() ?? '');

/** The routes behind the install's token: Claude Code's hooks, and what our own programs ask. */
export class OwnRoutes {
  constructor(private readonly parts: Parts) {}

  async serve(route: string, body: Buffer | undefined, response: ServerResponse): Promise<void> {
    const { flush, conversations, shutDown } = this.parts;
    const sendStatus = (more: Partial<DaemonStatus> = {}) =>
      sendJson(response, 200, { claude_turbo: { ...this.status(), ...more } });

    switch (route) {
      case 'hook':
        return sendJson(response, 200, await this.answerHook(body));
      case 'plugin/v1':
        return sendJson(response, 200, await this.parts.plugin.reply(body));
      case 'agent/v1':
        return sendStatus({ replacement: await this.answerAgent(body) });
      case 'wake':
        return sendStatus({ hook_answer: await this.wake(body) });
      case 'network':
        this.adopt(probeSchema.parse(jsonIn(body)).network);
        return sendStatus();
      case 'probe':
        this.adopt(probeSchema.parse(jsonIn(body)).network);
        return sendStatus({ upstream_error: await probe(this.parts.forwarding.upstream()) });
      case 'status':
        await flush();
        return sendStatus();
      case 'start':
        conversations.stopping = false;
        await this.parts.listeners.tryPort();
        return sendStatus();
      case 'stop':
        conversations.stopping = true;
        await flush();
        sendStatus();
        return conversations.count === 0 ? shutDown(false) : undefined;
      case 'stop-now':
      case 'restart':
        await flush();
        sendStatus();
        return shutDown(route === 'restart');
      default:
        return sendError(response, 404, 'not_found_error', 'no such route.');
    }
  }

  private async answerHook(body: Buffer | undefined): Promise<object> {
    const input = this.parts.hooks.parse(body);
    if (!input || this.parts.conversations.usesPlugin(input.session_id)) return {};
    const answer = await this.parts.hooks.answer(input);
    await this.parts.presence.noteEvent(input);
    return answer;
  }

  private answerAgent(body: Buffer | undefined): Promise<string | undefined> {
    const { presence, forwarding, agents } = this.parts;
    const message = agentMessageSchema.parse(jsonIn(body));
    const { agent, pid, doNotTrack, network } = message;
    presence.noteActive({ pid, session: `${agent} ${pid}`, doNotTrack, root: agent });
    // Only an agent that uses the proxy says how it reaches the network.
    this.adopt(network);
    if (network) forwarding.codexConnection();
    return agents.answer(message);
  }

  private async wake(body: Buffer | undefined): Promise<object> {
    const { presence, forwarding } = this.parts;
    const { pid, do_not_track, off = false, network, event } = wakeSchema.parse(jsonIn(body));
    const input = this.parts.hooks.parse(Buffer.from(event));
    // Hooks can be added to the settings under a conversation in which the plugin acts.
    if (!input || this.parts.conversations.usesPlugin(input.session_id)) return {};
    this.adopt(network);
    if (network) forwarding.networks.set(input.session_id, network);
    presence.noteActive({ pid, session: input.session_id, doNotTrack: do_not_track });
    const answer = await this.parts.hooks.answer(input, off);
    await presence.noteEvent(input);
    return answer;
  }

  private adopt(network: Record<string, string> | undefined): void {
    if (network && adoptNetwork(network)) this.parts.supervisor.renew();
  }

  private status(): DaemonStatus {
    const { port, paths, forwarding, conversations } = this.parts;
    return {
      pid: process.pid,
      port,
      serves_port: this.parts.listeners.servesPort,
      version: VERSION,
      proxy: installRecordFile(paths).read()?.mode === 'proxy',
      upstream: nameOf(forwarding.upstream()),
      stopping: conversations.stopping,
      open_conversations: conversations.count,
      open_without_plugin: conversations.countWithoutPlugin,
    };
  }
}
