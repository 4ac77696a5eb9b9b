// The part of Claude Code's interface for hooks modules that this plugin uses. A module runs with no
// Node: it has the language, a few web globals, and `$` for everything else.
import type { ApiBlock } from '@claude-turbo/heuristics';

export interface FetchInit {
  method?: string;
  headers?: Record<string, string>;
  body?: unknown;
  socketPath?: string;
  timeoutMs?: number;
}

export interface Timer {
  cancel(): void;
}

/** Token counts under the API's names, with the cache writes' lifetimes beside them. */
export type StepUsage = Record<string, unknown> & { model?: string };

/** Claude Code reads a module's source, and accepts `$` only as `$.noun.method(...)` or an argument. */
export interface Host {
  plugin: { root: string };
  agent: { list(): Promise<{ status: string }[]> };
  clock: {
    after(ms: number, act: () => unknown): Timer;
    every(ms: number, act: () => unknown): Timer;
  };
  command: {
    register(command: {
      name: string;
      description: string;
      argumentHint: string;
    }): Promise<unknown>;
  };
  env: {
    get(name: string): Promise<string | undefined>;
    set(name: string, value: string | undefined): Promise<{ deny?: string }>;
  };
  fs: {
    read(path: string): Promise<string>;
    list(path: string): Promise<{ name: string }[]>;
    exists(path: string): Promise<boolean>;
  };
  http: { fetch(url: string, init: FetchInit): Promise<{ ok: boolean; text: string }> };
  model: {
    complete(request: {
      model: string;
      prompt: string;
      maxTokens: number;
      timeoutMs: number;
    }): Promise<{ usage?: StepUsage }>;
  };
  process: {
    run(
      argv: string[],
      init: { timeoutMs: number; cwd?: string },
    ): Promise<{ exitCode: number; stdout: string }>;
  };
  session: {
    authorize(): Promise<{ kind?: string } | null>;
    id(): Promise<string>;
    model(): Promise<string>;
    usage(options: {
      breakdown: 'summary';
    }): Promise<{ context: { breakdown?: { autocompactSource: string } } }>;
  };
  settings: { read(options: { key: string }): Promise<unknown> };
  store: {
    get(key: string): Promise<unknown>;
    set(key: string, value: unknown): Promise<unknown>;
  };
  tool: { list(): Promise<{ name: string; description: string }[]> };
  ui: { log(text: string): void; status(text: string | undefined): void };
}

/** What a hook in the settings would get on its standard input. */
export interface HookEvent {
  hook_event_name: string;
  session_id: string;
  agent_id?: string;
  tool_use_id?: string;
  tool_name?: string;
  [field: string]: unknown;
}

/** A call, with the tool's own arguments beside these fields. */
export interface ToolEvent {
  tool: string;
  tool_use_id: string;
  agentId?: string;
  [argument: string]: unknown;
}

interface ToolCheck {
  input: Record<string, unknown>;
  tool_use_id?: string;
  agentId?: string;
}

/** The other fields name what stands behind the decision, where that is not just the default. */
interface Verdict {
  decision: 'allow' | 'ask' | 'deny';
  rule?: string;
  hook?: string;
  setting?: string;
  plugin?: string;
}

export interface HookResult {
  deny?: string;
  updatedInput?: Record<string, unknown>;
  updatedToolOutput?: unknown;
  updatedMCPToolOutput?: unknown;
  additionalContext?: string[];
}

export interface Row {
  message: { content: string | ApiBlock[] };
  agentId?: string;
}

export interface Fetch {
  url: string;
  init?: FetchInit;
}

export interface Fetched {
  value?: { status: number };
  deny?: string;
}

export interface Description {
  description: string;
  isDeferred?: boolean;
}

interface RateLimit {
  kind: string;
  percentUsed: number;
  resetsAt?: string;
}

/** Each event's input, and its result. */
interface Events {
  'session.start': [{ isInteractive: boolean }, unknown];
  'session.measure': [{ changed: string[]; rateLimits: RateLimit[] }, unknown];
  'command.run': [{ args: string }, { text: string; isTextDisplayOnly: boolean }];
  'session.append': [Row, Partial<Row>];
  'session.compact': [{ trigger: string; agentId?: string }, { skip?: string; usage?: StepUsage }];
  'prompt.attachment': [{ agentId?: string }, { text: string | null }];
  'turn.complete': [{ agentId?: string }, unknown];
  'tool.call': [ToolEvent, unknown];
  'tool.check': [ToolCheck, Verdict];
  'tool.run': [ToolEvent, unknown];
  'tool.describe': [{ tool: string }, Description];
  'http.fetch': [Fetch, Fetched];
  'classic.PreToolUse': [ToolEvent, HookResult];
}
type Classic =
  `classic.${'SessionStart' | 'SessionEnd' | 'UserPromptSubmit' | 'SubagentStart' | 'Stop' | 'PostToolUse' | 'PostToolUseFailure'}`;
type AllEvents = Events & Record<Classic, [HookEvent, HookResult]>;

export type Next<Name extends keyof AllEvents> = ((
  e: AllEvents[Name][0],
) => Promise<AllEvents[Name][1]>) & {
  origin: { plugin: string };
};

type Hook<Name extends keyof AllEvents> = (
  $: Host,
  e: AllEvents[Name][0],
  next: Next<Name>,
) => Promise<AllEvents[Name][1]>;

export type Step = { model: string; effort?: string | number; agentId?: string };
export type StepStream = AsyncGenerator<unknown, { usage: StepUsage | null }>;

export interface On {
  <Name extends keyof AllEvents>(name: Name, hook: Hook<Name>): void;
  <Name extends keyof AllEvents>(name: Name, matcher: object, hook: Hook<Name>): void;
  (name: 'turn.step', hook: ($: Host, e: Step, next: (e: Step) => StepStream) => StepStream): void;
}
