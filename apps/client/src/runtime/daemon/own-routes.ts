import { existsSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { installRecordFile } from '../../agents/claude-code/settings/record.ts';
import { HookService } from '../hooks/hook-service.ts';
import type { KeepWarm } from '../levers/keep-warm.ts';
import type { RuleRunner } from '../engine/rule-runner.ts';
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
  runner: RuleRunner;
  keepWarm: KeepWarm;
  forwarding: Forwarding;
  conversations: Conversations;
  supervisor: Supervisor;
  shutDown(restart: boolean): Promise<void>;
}

const jsonIn = (body: Buffer | undefined): unknown => JSON.parse(body?.toString() ?? '');

/** The routes behind the install's token: Claude Code's hooks, and what our own programs ask. */
export class OwnRoutes {
  private readonly hooks: HookService;

  constructor(private readonly parts: Parts) {
    this.hooks = new HookService(parts.runner);
  }

  async serve(route: string, body: Buffer | undefined, response: ServerResponse): Promise<void> {
    const { runner, conversations, shutDown } = this.parts;
    const sendStatus = (upstream_error?: string) =>
      sendJson(response, 200, { claude_turbo: { ...this.status(), upstream_error } });

    switch (route) {
      case 'hook':
        return sendJson(response, 200, await this.answerHook(body));
      case 'wake':
        await this.wake(body);
        return sendStatus();
      case 'probe':
        this.adopt(probeSchema.parse(jsonIn(body)).network);
        return sendStatus(await probe(this.parts.forwarding.upstream()));
      case 'status':
        await runner.flush();
        return sendStatus();
      case 'start':
        conversations.stopping = false;
        return sendStatus();
      case 'stop':
        conversations.stopping = true;
        await runner.flush();
        sendStatus();
        return conversations.count === 0 ? shutDown(false) : undefined;
      case 'stop-now':
      case 'restart':
        await runner.flush();
        sendStatus();
        return shutDown(route === 'restart');
      default:
        return sendError(response, 404, 'not_found_error', 'no such route.');
    }
  }

  private async answerHook(body: Buffer | undefined): Promise<object> {
    const input = this.hooks.parse(body);
    if (!input) return {};
    const answer = await this.hooks.answer(input);
    if (input.hook_event_name === 'SessionEnd') {
      const { keepWarm, conversations, runner } = this.parts;
      keepWarm.stop(input.session_id, false);
      // After /clear and /resume the same process goes on, with another session.
      const goesOn = input.reason === 'clear' || input.reason === 'resume';
      if (!goesOn) conversations.noteEnded(input.session_id);
      await runner.flush();
    }
    return answer;
  }

  private async wake(body: Buffer | undefined): Promise<void> {
    const { conversations, forwarding, runner } = this.parts;
    const { pid, do_not_track, off = false, network, event } = wakeSchema.parse(jsonIn(body));
    const input = this.hooks.parse(Buffer.from(event));
    if (!input) return;
    this.adopt(network);
    if (network) forwarding.networks.set(input.session_id, network);
    const isNew = conversations.noteActive(pid, input.session_id, do_not_track);
    const installed = existsSync(runner.paths.install);
    if (isNew || !installed) conversations.stopping = !installed;
    await this.hooks.answer(input, off);
  }

  private adopt(network: Record<string, string> | undefined): void {
    if (network && adoptNetwork(network)) this.parts.supervisor.renew();
  }

  private status(): DaemonStatus {
    const { port, runner, forwarding, conversations } = this.parts;
    return {
      pid: process.pid,
      port,
      version: VERSION,
      proxy: installRecordFile(runner.paths).read()?.mode === 'proxy',
      upstream: nameOf(forwarding.upstream()),
      stopping: conversations.stopping,
      open_conversations: conversations.count,
    };
  }
}
