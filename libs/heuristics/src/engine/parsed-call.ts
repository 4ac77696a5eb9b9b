import { createHash } from 'node:crypto';
import { isAbsolute, resolve } from 'node:path';
import { mayPrintFiles, mayWrite, printedFiles } from '../shell/effects.ts';
import { gitWords, unwrap } from '../shell/programs.ts';
import { parseScript, soleCommand, type Script } from '../shell/script.ts';
import { searchOf } from '../shell/searches.ts';
import { clip } from '../text/lines.ts';
import { textInput, type ToolCall } from '../tool-call.ts';

const EDITING_TOOLS = new Set(['Edit', 'Write', 'MultiEdit', 'NotebookEdit']);
const HARMLESS_TOOLS = new Set(
  `Read Grep Glob LS WebFetch WebSearch ToolSearch TodoWrite TaskCreate TaskUpdate TaskList TaskGet
   EnterPlanMode ExitPlanMode`.split(/\s+/),
);
/** Their results are instructions, the user's own words, or another agent's conclusions. */
const SPEAKING_TOOLS = new Set(
  'Agent Task SendMessage Skill AskUserQuestion EnterPlanMode ExitPlanMode ToolSearch'.split(' '),
);
/** What the model fetches from an original through our own MCP server is not shortened again. */
const OUR_MCP_TOOL = /^mcp__.*turbo__/;
/** Inputs that do not change what a call returns. */
const INCIDENTAL_INPUTS = new Set(['description', 'timeout']);

const digest = (text: string) => createHash('sha1').update(text).digest('base64url').slice(0, 16);

const fileSubject = (path: string) => digest(`file ${path}`);

const parsed = new WeakMap<ToolCall['input'], ParsedCall>();

/** A tool call, with what the rules want to know about it worked out once. */
export class ParsedCall implements ToolCall {
  readonly id: string;
  readonly tool: string;
  readonly input: ToolCall['input'];
  readonly cwd: string;
  /** The file that a Read, Edit or Write names. */
  readonly filePath: string | undefined;
  /** A Bash call's command, as typed and as parsed. */
  readonly command: string | undefined;
  readonly script: Script | undefined;
  readonly sole: ReturnType<typeof soleCommand>;
  #key: string | undefined;
  #subjects: string[] | undefined;

  /** Replay shows the engine one call several times, and parsing its command is slow. */
  static of(call: ToolCall): ParsedCall {
    const known = parsed.get(call.input);
    if (known?.id === call.id && known.tool === call.tool && known.cwd === call.cwd) return known;
    const fresh = new ParsedCall(call);
    parsed.set(call.input, fresh);
    return fresh;
  }

  constructor(call: ToolCall) {
    this.id = call.id;
    this.tool = call.tool;
    this.input = call.input;
    this.cwd = call.cwd;
    const path = textInput(call, 'file_path') ?? textInput(call, 'notebook_path');
    this.filePath = path === undefined ? undefined : resolve(call.cwd, path);
    this.command = call.tool === 'Bash' ? textInput(call, 'command') : undefined;
    this.script = this.command === undefined ? undefined : parseScript(this.command, call.cwd);
    this.sole = call.input.run_in_background ? undefined : soleCommand(this.script);
  }

  get editedFile(): string | undefined {
    return EDITING_TOOLS.has(this.tool) ? this.filePath : undefined;
  }

  /** For showing to the user. */
  get summary(): string {
    const subject = this.command ?? this.filePath ?? textInput(this, 'pattern') ?? '';
    return clip(`${this.tool} ${subject}`.trim(), 200);
  }

  get mayWrite(): boolean {
    return this.script ? mayWrite(this.script) : !HARMLESS_TOOLS.has(this.tool);
  }

  /** Whether the result must arrive as it is. Edits anchor on source text that was asked for. */
  get wantsExactText(): boolean {
    if (this.tool === 'Read')
      return this.input.offset !== undefined || this.input.limit !== undefined;
    return this.script
      ? mayPrintFiles(this.script, this.command ?? '')
      : SPEAKING_TOOLS.has(this.tool) || OUR_MCP_TOOL.test(this.tool);
  }

  /** Equal for two calls that ask for the same thing. */
  get key(): string {
    return (this.#key ??= this.#findKey());
  }

  #findKey(): string {
    const inputs = Object.entries(this.input)
      .filter(([name]) => !INCIDENTAL_INPUTS.has(name))
      .sort(([a], [b]) => (a < b ? -1 : 1));
    const place = this.filePath ?? this.script?.commands[0]?.cwd ?? this.cwd;
    return digest(JSON.stringify([this.tool, place, inputs]));
  }

  /** What the user's exclusions are matched against. Any operand of a command may be a path. */
  get reach(): { tool: string; commands: string[]; paths: string[] } {
    const commands = this.script?.commands ?? [];
    const operands = commands.flatMap(({ argv, cwd = this.cwd }) =>
      argv.slice(1).flatMap((word) => (word.startsWith('-') ? [] : resolve(cwd, word))),
    );
    const named = [this.filePath, textInput(this, 'path')].flatMap((path) =>
      path ? resolve(this.cwd, path) : [],
    );
    return {
      tool: this.tool,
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
    return [this.filePath ?? '', textInput(this, 'path') ?? '', ...words].filter(isAbsolute);
  }

  /** The files whose text the call asks for. */
  private get filesRead(): string[] {
    if (this.tool === 'Read') return this.filePath === undefined ? [] : [this.filePath];
    return this.script?.commands.flatMap(printedFiles) ?? [];
  }

  /** What the call is after. Calls that share a subject are two ways to the same information. */
  get subjects(): string[] {
    return (this.#subjects ??= this.#findSubjects());
  }

  #findSubjects(): string[] {
    const pattern = textInput(this, 'pattern');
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
