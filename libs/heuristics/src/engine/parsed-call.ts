import { createHash } from 'node:crypto';
import { isAbsolute, resolve } from 'node:path';
import { mayPrintFiles, mayWrite, printedFiles } from '../shell/effects.ts';
import { parsePowerShell } from '../shell/powershell.ts';
import { gitWords, unwrap } from '../shell/programs.ts';
import { parseScript, soleCommand, type Script } from '../shell/script.ts';
import { searchOf } from '../shell/searches.ts';
import { clip } from '../text/lines.ts';
import type { ToolCall, ToolInput } from '../tool-call.ts';
import type { ToolAction, ToolAdapter } from '../tool-kinds.ts';

const digest = (text: string) => createHash('sha1').update(text).digest('base64url').slice(0, 16);

const fileSubject = (path: string) => digest(`file ${path}`);

const parsed = new WeakMap<ToolInput, ParsedCall>();

/**
 * A tool call, with what the rules want to know about it worked out once. The agent's own name and
 * input for the tool are private, so that no rule can come to depend on them.
 */
export class ParsedCall {
  readonly id: string;
  readonly cwd: string;
  readonly action: ToolAction;
  /** The action's file, as an absolute path. */
  readonly filePath: string | undefined;
  /** A shell call's command, as typed and as parsed. */
  readonly command: string | undefined;
  readonly script: Script | undefined;
  /** The script's only command, if it runs in the foreground and prints straight to the model. */
  readonly sole: ReturnType<typeof soleCommand>;
  /** Any other shell's command is understood only well enough to shorten its output. */
  readonly isPosix: boolean;
  readonly #raw: ToolCall;
  readonly #tools: ToolAdapter;
  #key: string | undefined;
  #subjects: string[] | undefined;

  /** Replay shows the engine one call several times, and parsing its command is slow. */
  static of(call: ToolCall, tools: ToolAdapter): ParsedCall {
    const known = parsed.get(call.input);
    if (known?.id === call.id && known.#raw.tool === call.tool && known.cwd === call.cwd)
      return known;
    const fresh = new ParsedCall(call, tools);
    parsed.set(call.input, fresh);
    return fresh;
  }

  constructor(call: ToolCall, tools: ToolAdapter, action = tools.actionOf(call.tool, call.input)) {
    this.#raw = call;
    this.#tools = tools;
    this.id = call.id;
    this.cwd = call.cwd;
    this.action = action;
    this.filePath = action.file === undefined ? undefined : resolve(call.cwd, action.file);
    const shell = action.kind === 'shell' ? action : undefined;
    this.command = shell?.command;
    this.isPosix = shell?.syntax === undefined;
    const parse = this.isPosix ? parseScript : parsePowerShell;
    this.script = this.command === undefined ? undefined : parse(this.command, call.cwd);
    this.sole = shell?.inBackground ? undefined : soleCommand(this.script);
  }

  get readFile(): string | undefined {
    return this.action.kind === 'read' ? this.filePath : undefined;
  }

  get editedFile(): string | undefined {
    return this.action.kind === 'edit' ? this.filePath : undefined;
  }

  /** The new text of a file that the call replaces whole. */
  get writtenContent(): string | undefined {
    return this.action.kind === 'edit' ? this.action.content : undefined;
  }

  get searchesText(): boolean {
    return this.action.kind === 'search' && this.action.over === 'text';
  }

  /** For showing to the user. */
  get summary(): string {
    const subject = this.command ?? this.filePath ?? this.action.pattern ?? '';
    return clip(`${this.#raw.tool} ${subject}`.trim(), 200);
  }

  get mayWrite(): boolean {
    const { action, script } = this;
    if (script) return mayWrite(script);
    if (action.kind === 'other') return !action.isHarmless;
    return action.kind !== 'read' && action.kind !== 'search';
  }

  /** Whether the result must arrive as it is. Edits anchor on source text that was asked for. */
  get wantsExactText(): boolean {
    const { action, script } = this;
    if (script) return mayPrintFiles(script, this.command ?? '');
    if (action.kind === 'read') return action.range !== undefined;
    return action.kind === 'other' && action.output === 'exact';
  }

  /** What the model gets if the call is denied. */
  denialText(reason: string): string {
    return this.#tools.denialText(this.#raw.tool, reason);
  }

  /** The agent's input for the same shell call with another command. */
  inputWith(command: string): ToolInput {
    return this.#tools.withCommand(this.#raw.input, command);
  }

  /** Equal for two calls that ask for the same thing. Stored, so its form must not change. */
  get key(): string {
    return (this.#key ??= this.#findKey());
  }

  #findKey(): string {
    const inputs = Object.entries(this.#raw.input)
      .filter(([name]) => !this.#tools.incidentalInputs.has(name))
      .sort(([a], [b]) => (a < b ? -1 : 1));
    const location = this.filePath ?? this.script?.commands[0]?.cwd ?? this.cwd;
    return digest(JSON.stringify([this.#raw.tool, location, inputs]));
  }

  /** What the user's exclusions are matched against. Any operand of a command may be a path. */
  get exclusionTargets(): { tool: string; commands: string[]; paths: string[] } {
    const commands = this.script?.commands ?? [];
    const operands = commands.flatMap(({ argv, cwd = this.cwd }) =>
      argv.slice(1).flatMap((word) => (word.startsWith('-') ? [] : resolve(cwd, word))),
    );
    const named = [this.filePath, this.action.path].flatMap((path) =>
      path ? resolve(this.cwd, path) : [],
    );
    return {
      tool: this.#raw.tool,
      commands: [
        this.command?.trim() ?? [],
        ...commands.map(({ argv }) => [argv.join(' '), unwrap(argv).join(' ')]),
      ].flat(),
      paths: [...named, ...operands],
    };
  }

  /** Every absolute path that the call names. */
  get mentionedPaths(): string[] {
    const words = this.script?.commands.flatMap(({ argv }) => argv) ?? [];
    return [this.filePath ?? '', this.action.path ?? '', ...words].filter(isAbsolute);
  }

  /** The files whose text the call asks for. */
  private get filesRead(): string[] {
    if (this.readFile !== undefined) return [this.readFile];
    return this.script?.commands.flatMap(printedFiles) ?? [];
  }

  /** Digests of what the call asks for. Calls that share one seek the same information. */
  get subjects(): string[] {
    return (this.#subjects ??= this.#findSubjects());
  }

  #findSubjects(): string[] {
    const { pattern } = this.action;
    const commands = (this.script?.commands ?? []).filter((command) => !command.takesInput);
    const others = commands.map(({ argv }) => {
      const search = searchOf(argv);
      if (search?.pattern) return `search ${search.pattern}`;
      const git = gitWords(argv);
      return git ? `git ${git[0]}` : `run ${unwrap(argv).join(' ')}`;
    });
    if (pattern !== undefined) others.push(`search ${pattern}`);
    return [...this.filesRead.map(fileSubject), ...others.map(digest)];
  }
}
