import { join } from 'node:path';
import { LEVERS } from '@claude-turbo/heuristics';
import { batchSchema } from '../../agents/claude-code/plugin/protocol.ts';
import type {
  Answer,
  EventOf,
  PluginEvent,
  Reply,
} from '../../agents/claude-code/plugin/protocol.ts';
import { asFields, tryJson } from '../../platform/json-values.ts';
import { touch } from '../../state/journal/entry-folder.ts';
import { FrozenChoices } from '../../state/journal/frozen-choices.ts';
import { limitsOf, noteLimits } from '../../state/limits.ts';
import { paramsIn } from '../../state/params/live-settings.ts';
import type { Presence } from '../daemon/presence.ts';
import type { HookService } from '../hooks/hook-service.ts';
import type { Pauses } from '../levers/pauses.ts';
import { statusText } from '../status-text.ts';
import { chooseBudget, setUpConversation } from './conversation-setup.ts';
import { runTurboCommand } from './turbo-command.ts';
import { shortenSkillList } from './skill-list.ts';
import { PluginRequests, type RequestNeeds } from './plugin-requests.ts';

/** Answers the plugin's module. It never throws. */
export class PluginService {
  private readonly requests: PluginRequests;

  constructor(
    private readonly needs: RequestNeeds,
    private readonly hooks: HookService,
    pauses: Pauses,
    private readonly presence: Presence,
  ) {
    this.requests = new PluginRequests(needs, pauses);
  }

  async reply(body: Buffer | undefined): Promise<Reply> {
    const { data: batch } = batchSchema.safeParse(tryJson(body ?? ''));
    const last = batch?.events.at(-1);
    if (!batch || !last) {
      this.needs.fail("The plugin's events were let through", 'they are not as expected');
      return {};
    }
    const { sender, events } = batch;
    if (!this.presence.noteActive({ ...sender, session: last.session })) return { standDown: true };

    let answer: Answer | undefined;
    for (const event of events) {
      const session = this.needs.sessions.open(event.session);
      const off = sender.off || session.turnedOff === true;
      Object.assign(session, { off, onWire: true, byPlugin: true });
      answer = await this.answer(event, sender.off).catch((error: unknown) => {
        this.needs.fail(`The plugin's ${event.kind} event was let through`, error);
        return undefined;
      });
    }
    // Asking how an ended conversation stands would load it again.
    const hasEnded = last.kind === 'hook' && asFields(last.input)?.hook_event_name === 'SessionEnd';
    return { answer, ...(!hasEnded && this.standing(last.session)) };
  }

  private async answer(event: PluginEvent, isRunOff: boolean): Promise<Answer | undefined> {
    const { requests } = this;
    const who = { session: event.session, agent: event.agent };
    switch (event.kind) {
      case 'hook':
        return this.answerHook(event);
      case 'result':
        return this.hooks.shortenLate(event);
      case 'setup':
        setUpConversation(this.needs, who, event);
        break;
      case 'skills':
        return { text: shortenSkillList(this.needs, who, event.text) };
      case 'tools':
        return { defer: requests.tools.deferralFor(who, event) };
      case 'deferral-used':
        new FrozenChoices(this.needs.paths).fileAgain(event.entry, event.anchor, who);
        break;
      case 'request':
        return requests.request(who, event.outline);
      case 'response':
        return requests.response(who, event);
      case 'refresh-due':
        return requests.refreshDue(who, event);
      case 'refreshed':
        return requests.refreshed(who, event);
      case 'clearing-answered':
        requests.clearingAnswered(who, event);
        break;
      case 'side-request':
        requests.sideRequest(who, event);
        break;
      case 'turn-ended':
        this.needs.meter.stateOf(who).stoppedAt = event.at;
        break;
      case 'budget':
        this.needs.sessions.open(who.session).pluginBudget = event.tokens;
        break;
      case 'status':
        return this.answerStatus(event, isRunOff);
      case 'journal-used':
        for (const file of event.files) touch(join(this.needs.paths.journal, file));
    }
    return undefined;
  }

  private async answerHook({
    input: unchecked,
    stage,
    startedAt,
  }: EventOf<'hook'>): Promise<Answer | undefined> {
    const input = this.hooks.check(unchecked);
    if (!input) return undefined;
    const answer = await this.hooks.decide(input, { plugin: { stage, startedAt } });
    if (input.hook_event_name === 'UserPromptSubmit') chooseBudget(this.needs, input.session_id);
    await this.presence.noteEvent(input);
    return answer;
  }

  private answerStatus(
    { session: id, limits: windows, command }: EventOf<'status'>,
    isRunOff: boolean,
  ) {
    const { paths, sessions } = this.needs;
    const session = sessions.open(id);
    if (windows) {
      session.limits = limitsOf((name) => {
        const window = windows.find(({ kind }) => kind === name);
        return { used: window?.percentUsed, resetsAt: Date.parse(window?.resetsAt ?? '') };
      });
      if (session.limits) noteLimits(paths, session.limits, Date.now());
    }
    if (command === undefined) return undefined;
    const text = runTurboCommand(paths, { id, session, isRunOff }, command);
    sessions.save(id);
    return { text };
  }

  private standing(id: string): Omit<Reply, 'answer'> {
    const settings = this.needs.settings();
    const session = this.needs.sessions.open(id);
    const heuristics = paramsIn(session, settings);
    return {
      status: statusText(session, settings.problems.length > 0, Date.now()),
      budget: session.wantedBudget,
      hasLongCache: session.setup?.longCacheBy !== undefined,
      watchesRequests: LEVERS.some(
        ({ id, actsOn }) => actsOn === 'requests' && heuristics[id].enabled,
      ),
    };
  }
}
