import type { EngineEvent } from '@claude-turbo/heuristics';
import type { Core } from '../core.ts';
import type { Surroundings } from '../live-rules.ts';
import type { Session } from '../../state/sessions/session.ts';
import { declarationLines } from '../outline/declaration-lines.ts';
import { answerHook, emptiesContext } from '../../agents/claude-code/hooks/answer.ts';
import { fileVersion, nothingChanged } from '../../platform/files/file-changes.ts';
import { inheritIfFork } from './forks.ts';
import { hookInputSchema, type HookInput } from '../../agents/claude-code/hooks/input.ts';
import { meterHook, type MeteringNeeds } from './metering.ts';
import { permissionsAgree } from '../../agents/claude-code/settings/permissions.ts';
import { toolOutputIn } from '../../agents/claude-code/hooks/tool-output.ts';
import { contextTokens, isOnLiveBranch } from '../../agents/claude-code/transcripts/tail.ts';

/** Larger hook events are let through unread. */
export const MAX_HOOK_BYTES = 16 * 1024 * 1024;
const MAX_PROMPT_CALLS = 200;

/** Answers hook events, for the daemon and for command hooks alike. It never throws. */
export class HookService {
  constructor(private readonly needs: MeteringNeeds & Pick<Core, 'rules' | 'counters' | 'fail'>) {}

  parse(body: Buffer | undefined): HookInput | undefined {
    try {
      if (!body) throw new Error('it is larger than 16 MB');
      const parsed = hookInputSchema.safeParse(JSON.parse(body.toString()));
      if (parsed.success) return parsed.data;
      throw new Error(`its ${parsed.error.issues[0]?.path.join('.')} is not as expected`);
    } catch (error) {
      // A syntax error quotes its input, which may be a file's text.
      const cause = error instanceof SyntaxError ? 'it is not JSON' : error;
      this.needs.fail('A hook event was let through', cause);
      return undefined;
    }
  }

  /** `off` is given by a command hook, which can see Claude Code's environment. */
  async answer(input: HookInput, off?: boolean): Promise<object> {
    const { sessions } = this.needs;
    const { session_id: id, hook_event_name: hookEventName } = input;
    const who = { session: id, agent: input.agent_id ?? 'main' };
    try {
      const session = sessions.open(id);
      session.off = off ?? session.off;
      inheritIfFork(sessions, session, input);
      const output = toolOutputIn(input);
      if (!session.off) meterHook(this.needs, who, input, output);
      if (hookEventName === 'PreToolUse' && !session.off) this.noteCall(session, input);
      if (hookEventName === 'UserPromptSubmit') session.prompt = { id: input.prompt_id, calls: [] };
      const events: EngineEvent[] = [];
      const surroundings = {
        ...this.surroundings(session, input),
        record: events.push.bind(events),
      };
      const answer = await answerHook(this.needs.rules.engineFor(who, surroundings), input, output);

      // A fire that a crash made us forget would be repeated on the retry, so it is saved first.
      const urgent = answer || off || emptiesContext(input) || hookEventName === 'Stop';
      const saved = urgent ? sessions.save(id) : true;
      const isHarmless = answer?.permissionDecision === 'allow' || answer?.additionalContext;
      if (answer && !saved && !isHarmless) {
        this.needs.fail(`${hookEventName} was let through`, 'its memory could not be saved');
        return {};
      }
      for (const event of events) this.needs.meter.record(who, event);
      if (hookEventName === 'SessionEnd') sessions.close(id);
      return answer ? { hookSpecificOutput: { hookEventName, ...answer } } : {};
    } catch (error) {
      sessions.reset(id);
      this.needs.fail(`${hookEventName} was let through`, error);
      return {};
    }
  }

  private noteCall(session: Session, input: HookInput & { tool_use_id: string }): void {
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
      nothingChanged,
      permissionsAgree: (command, other) => permissionsAgree(paths, input.cwd, command, other),
      declarationLines,
    };
  }
}
