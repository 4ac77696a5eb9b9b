import { Engine, type Host } from '@claude-turbo/heuristics';
import { liveSettings, type Settings } from '../params/live-settings.ts';
import { log } from '../storage/log.ts';
import { originalsOf } from '../storage/originals.ts';
import type { Paths } from '../storage/paths.ts';
import { CounterStore } from '../telemetry/counter-store.ts';
import { answerHook, emptiesContext } from './answer.ts';
import { fileVersion, nothingChanged } from './file-changes.ts';
import { hookInputSchema, type HookInput } from './input.ts';
import { permissionsAgree } from './permissions.ts';
import { SessionStore, type Session } from './session-store.ts';
import { contextTokens, isOnLiveBranch } from './transcript-tail.ts';

/** Larger hook events are let through unread. */
export const MAX_HOOK_BYTES = 16 * 1024 * 1024;
const MAX_PROMPT_CALLS = 200;

/** Answers hook events, for the resident process and for command hooks alike. It never throws. */
export class HookService {
  readonly sessions: SessionStore;
  readonly counters: CounterStore;
  readonly settings: () => Settings;

  constructor(private readonly paths: Paths) {
    this.sessions = new SessionStore(paths);
    this.counters = new CounterStore(paths);
    this.settings = liveSettings(paths);
  }

  parse(body: Buffer | undefined): HookInput | undefined {
    try {
      if (!body) throw new Error('it is larger than 16 MB');
      const parsed = hookInputSchema.safeParse(JSON.parse(body.toString()));
      if (parsed.success) return parsed.data;
      throw new Error(`its ${parsed.error.issues[0]?.path.join('.')} is not as expected`);
    } catch (error) {
      // A syntax error quotes its input, which may be a file's text.
      this.fail('A hook event was let through', error instanceof SyntaxError ? 'not JSON' : error);
      return undefined;
    }
  }

  async answer(input: HookInput): Promise<object> {
    const { session_id: id, hook_event_name: hookEventName } = input;
    try {
      const session = this.sessions.open(id);
      if (hookEventName === 'PreToolUse') this.noteCall(session, input);
      const engine = new Engine(
        session.memory,
        input.agent_id ?? 'main',
        this.host(session, input),
      );
      const answer = await answerHook(engine, input);

      if (hookEventName === 'SessionEnd') this.sessions.close(id);
      // A fire that a crash made us forget would be repeated on the retry, so it is saved first.
      const saved = answer || emptiesContext(input) ? this.sessions.save(id) : true;
      const safe = saved || answer?.permissionDecision === 'allow' || answer?.additionalContext;
      return answer && safe ? { hookSpecificOutput: { hookEventName, ...answer } } : {};
    } catch (error) {
      this.sessions.reset(id);
      this.fail(`${hookEventName} was let through`, error);
      return {};
    }
  }

  async flush(): Promise<void> {
    this.sessions.flush();
    await this.counters.flush().catch((error: unknown) => {
      log(this.paths, 'The counters could not be saved', error);
    });
  }

  fail(message: string, error: unknown): void {
    this.counters.count({ kind: 'failure' });
    log(this.paths, message, error);
  }

  private noteCall(session: Session, input: HookInput & { tool_use_id: string }): void {
    this.counters.count({ kind: 'invocation' });
    if (session.prompt.id !== input.prompt_id) session.prompt = { id: input.prompt_id, calls: [] };
    const { calls } = session.prompt;
    if (calls.push(input.tool_use_id) > MAX_PROMPT_CALLS) calls.shift();
  }

  private host(session: Session, input: HookInput): Host {
    const { paths } = this;
    return {
      heuristics: this.settings().heuristics,
      model: input.model,
      now: Date.now,
      contextTokens: () => contextTokens(input),
      stillInContext: (id) => isOnLiveBranch(input, id, session.prompt.calls.includes(id)),
      fileVersion,
      nothingChanged,
      permissionsAgree: (command, other) => permissionsAgree(paths, input.cwd, command, other),
      originals: originalsOf(paths, input.session_id),
      record: (event) => {
        if (event.kind === 'failure') this.fail(`${event.rule} was skipped`, event.error);
        else this.counters.count(event);
      },
    };
  }
}
