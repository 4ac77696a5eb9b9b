import type { Price } from '@claude-turbo/billing';
import type { Heuristics, RuleId } from '@claude-turbo/model-params';
import type { ToolAdapter } from './tool-kinds.ts';

/** One intervention. Its id is that of the tool call that it acted on. */
export interface FireRef {
  callId: string;
  rule: RuleId;
  threshold: number;
}

export type EngineEvent =
  /** The model was shown our version. `savedTokens` is net of our notice, and can be negative. */
  | ({ kind: 'fire'; savedTokens: number; noticeTokens: number } & FireRef)
  /** The model fetched part of what a fire left out, which takes that part of the saving back. */
  | ({ kind: 'fetch'; returnedTokens: number } & FireRef)
  /** The fire was wrong. `returnedTokens` is the part of its saving that was not yet taken back. */
  | ({ kind: 'override'; returnedTokens: number } & FireRef)
  /** A rule threw, and the call went ahead without it. */
  | { kind: 'failure'; rule: RuleId; error: unknown };

/** What the result of a call depends on. */
export interface Scope {
  /** Files, or folders with everything under them. A build runs in the first. */
  roots: readonly string[];
  /** For a build: the programs that it starts, by name or by path. */
  programs?: readonly string[];
}

export interface ProjectFile {
  path: string;
  changedAt: number;
  /** It holds settings, and is not the project's own: it lies above it, or is the user's. */
  isOutside: boolean;
  text(): string;
}

export interface ChangeQuery extends Scope {
  /** The earlier call whose result would have to be still true. */
  earlierCallId: string;
  /** When that call started. */
  since: number;
  /** For a build: when it ended. Its own outputs count as changed only after this. */
  builtAt?: number;
}

/**
 * The world as one agent sees it during one tool call. The engine touches nothing else, so live
 * hooks and replay differ only in their Host. Where a Host cannot be sure, it answers `false` or
 * `undefined`, and the call goes ahead.
 */
export interface Host {
  readonly heuristics: Heuristics;
  readonly tools: ToolAdapter;
  readonly model: string | undefined;
  /** Without one, rules weigh their fires at the usual ratios between prices. */
  readonly price?: Price | undefined;
  now(): number;
  /** The size of the agent's context at its last request. */
  contextTokens(): number | undefined;
  /** Whether the result of an earlier call is still in the agent's context. */
  stillInContext(callId: string): boolean;
  /** A value that is equal at two moments only if the file's content is. */
  fileVersion(path: string): string | undefined;
  fileText?(path: string): string | undefined;
  nothingChanged(query: ChangeQuery): boolean;
  /** A value that changes when a setting or program that bears on the scope comes or goes. */
  outsideVersion?(scope: Scope): string | undefined;
  /** What `inspect` makes of the files of the project around a folder, if all can be shown to it. */
  inspectProject?(
    cwd: string,
    inspect: (files: readonly ProjectFile[]) => string | undefined,
  ): string | undefined;
  /** Whether the user's permission rules treat both shell commands alike. */
  permissionsAgree(command: string, rewritten: string): boolean;
  /** Whether the user has said that no rule may touch a call of this tool, commands or paths. */
  isExcluded?(call: { tool: string; commands: string[]; paths: string[] }): boolean;
  /** The numbers of the lines that declare something, if there is a parser for such a file. */
  declarationLines?(path: string, source: string): Promise<number[] | undefined>;
  readonly originals: {
    /** Set for an agent that has no read tool. It gets only the cuts that lose nothing. */
    readonly outOfReach?: boolean;
    /** Where the original of a call's result is, or would be, saved. */
    pathFor(callId: string): string;
    /** Throws if the text cannot be kept, and the result is then left whole. */
    save(callId: string, text: string, details: { rule: RuleId; call: string; sent: string }): void;
    /** The call that `path` is the saved original of, in whichever conversation. */
    callIdOf(path: string): string | undefined;
  };
  record(event: EngineEvent): void;
}
