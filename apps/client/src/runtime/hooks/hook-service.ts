import type { EngineEvent } from '@claude-turbo/heuristics';
import type { Core } from '../core.ts';
import type { Surroundings } from '../live-rules.ts';
import type { Session } from '../../state/sessions/session.ts';
import { declarationLines } from '../outline/declaration-lines.ts';
import type { Answer, EventOf, HookAnswer } from '../../agents/claude-code/plugin/protocol.ts';
import {
  answerHook,
  callOf,
  emptiesContext,
  shortenedLine,
  type FromPlugin,
} from '../../agents/claude-code/hooks/answer.ts';
import {
  fileText,
  fileVersion,
  nothingChanged,
  outsideVersion,
} from '../../platform/files/file-changes.ts';
import { inspectProject } from '../../platform/files/project-files.ts';
import { inheritIfFork } from './forks.ts';
import { hookInputSchema, type HookInput } from '../../agents/claude-code/hooks/input.ts';
import { meterHook, type MeteringNeeds } from './metering.ts';
import { permissionsAgree } from '../../agents/claude-code/settings/permissions.ts';
import { toolOutputIn } from '../../agents/claude-code/hooks/tool-output.ts';
import { contextTokens, isOnLiveBranch } from '../../agents/claude-code/transcripts/tail.ts';

/** Larger hook events are let through unread. */
export const MAX_HOOK_BYTES = 16 * 1024 * 1024;
const MAX_PROMPT_CALLS = 200;

const whoSent = (input: HookInput) => ({
  session: input.session_id,
  agent: input.agent_id ?? 'main',
});

/** Answers hook events, for the daemon and for command hooks alike. It never throws. */
export class HookService {
  constructor(private readonly needs: MeteringNeeds & Pick<Core, 'rules' | 'counters' | 'fail'>) {}

  parse(body: Buffer | undefined): HookInput | undefined {
    try {
      if (!body) throw new Error('it is larger than 16 MB');
      return this.check(JSON.parse(body.toString()));
    } catch (error) {
      // A syntax error quotes its input, which may be a file's text.
      const cause = error instanceof SyntaxError ? 'it is not JSON' : error;
      this.needs.fail('A hook event was let through', cause);
      return undefined;
    }
  }

  check(event: unknown): HookInput | undefined {
    const { data, error } = hookInputSchema.safeParse(event);
    const field = error?.issues[0]?.path.join('.');
    if (error) this.needs.fail('A hook event was let through', `its ${field} is not as expected`);
    return data;
  }

  /** In the form that a hook in the settings answers in. */
  async answer(input: HookInput, off?: boolean): Promise<object> {
    const answer = await this.decide(input, { off });
    return answer
      ? { hookSpecificOutput: { hookEventName: input.hook_event_name, ...answer } }
      : {};
  }

  /** For a result that no hook could replace, and that the plugin can. */
  async shortenLate({
    input: event,
    text,
    failed,
  }: EventOf<'result'>): Promise<Answer | undefined> {
    const { sessions, rules } = this.needs;
    const input = this.check(event);
    if (!input || !('tool_name' in input)) return undefined;
    const who = whoSent(input);
    const call = callOf(input);
    const engine = rules.engineFor(who, this.surroundings(sessions.open(who.session), input));
    const shortened = await engine.onWire(call, {
      text,
      failed,
      sentBytes: Buffer.byteLength(text),
    });
    // Without its memory of the fire, the engine would not let a retry through after a crash.
    if (shortened.text === undefined || !sessions.save(who.session)) return undefined;
    return { text: shortened.text, line: shortenedLine(call, text, shortened.text) };
  }

  /** `off` is given by a command hook, which can see Claude Code's environment. */
  async decide(
    input: HookInput,
    { off, plugin }: { off?: boolean; plugin?: FromPlugin },
  ): Promise<HookAnswer | undefined> {
    const { sessions } = this.needs;
    const { session_id: id, hook_event_name: hookEventName } = input;
    const who = whoSent(input);
    try {
      const session = sessions.open(id);
      session.off = off ?? session.off;
      if (input.cwd) session.project ??= input.cwd;
      if (hookEventName === 'SessionEnd') session.endedAt = Date.now();
      inheritIfFork(sessions, session, input);
      const output = toolOutputIn(input);
      if (!session.off) meterHook(this.needs, who, input, output);
      // The plugin does not report the start of every call, and reports the start of some twice.
      const mayBeNew = plugin !== undefined || hookEventName === 'PreToolUse';
      if (mayBeNew && 'tool_use_id' in input && !session.off) this.noteCall(session, input);
      if (hookEventName === 'UserPromptSubmit') session.prompt = { id: input.prompt_id, calls: [] };
      const events: EngineEvent[] = [];
      const surroundings = {
        ...this.surroundings(session, input),
        record: events.push.bind(events),
      };
      const answer = await answerHook(
        this.needs.rules.engineFor(who, surroundings),
        input,
        output,
        plugin,
      );

      // A fire that a crash made us forget would be repeated on the retry, so it is saved first.
      const acts = answer && !answer.askAgain;
      const urgent = acts || off || emptiesContext(input) || hookEventName === 'Stop';
      const saved = urgent ? sessions.save(id) : true;
      const isHarmless = answer?.permissionDecision === 'allow' || answer?.additionalContext;
      if (acts && !saved && !isHarmless) {
        this.needs.fail(`${hookEventName} was let through`, 'its memory could not be saved');
        return undefined;
      }
      for (const event of events) this.needs.meter.record(who, event);
      if (hookEventName === 'SessionEnd') sessions.close(id);
      return answer;
    } catch (error) {
      sessions.reset(id);
      this.needs.fail(`${hookEventName} was let through`, error);
      return undefined;
    }
  }

  private noteCall(session: Session, input: HookInput & { tool_use_id: string }): void {
    if (session.prompt.calls.includes(input.tool_use_id)) return;
    this.needs.counters.count({ kind: 'invocation' });
    if (session.prompt.id !== input.prompt_id) session.prompt = { id: input.prompt_id, calls: [] };
    const { calls } = session.prompt;
    if (calls.push(input.tool_use_id) > MAX_PROMPT_CALLS) calls.shift();
  }

  private surroundings(session: Session, input: HookInput): Surroundings {
    const { paths } = this.needs;
    return {
      model: input.model,
      canReadOriginals: true,
      contextTokens: () => contextTokens(input),
      stillInContext: (id) => isOnLiveBranch(input, id, session.prompt.calls.includes(id)),
      fileVersion,
      fileText,
      nothingChanged,
      outsideVersion,
      // The shell's variables are set in the home folder and in Claude Code's settings.
      inspectProject: (cwd, inspect) => inspectProject(cwd, inspect, [paths.user, paths.claude]),
      permissionsAgree: (command, other) => permissionsAgree(paths, input.cwd, command, other),
      declarationLines,
    };
  }
}
