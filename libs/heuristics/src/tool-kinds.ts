import type { ToolInput } from './tool-call.ts';

/** What a call of any kind may name. Paths are as the model wrote them, and may be relative. */
interface Operands {
  /** The one file that it works on. */
  file?: string;
  /** A file or folder that it looks through. */
  path?: string;
  /** What it looks for. */
  pattern?: string;
}

interface ReadAction extends Operands {
  kind: 'read';
  /** Set when only a part was asked for. Lines are numbered from 1. */
  range?: { first?: number; count?: number };
}

interface ShellAction extends Operands {
  kind: 'shell';
  /** A call without one counts as a write, and is never denied or rewritten. */
  command?: string;
  /** POSIX unless set. A command in any other syntax is never denied or rewritten. */
  syntax?: 'powershell';
  inBackground?: boolean;
}

interface SearchAction extends Operands {
  kind: 'search';
  /** Whether the pattern is matched against the text of files or, as a glob, against their names. */
  over: 'text' | 'names';
  output: 'lines' | 'files' | 'counts';
  /** Whether the lines around each match are shown too. */
  hasContext?: boolean;
}

interface EditAction extends Operands {
  kind: 'edit';
  /** Set when the whole file is replaced. */
  content?: string;
  /** The passages that it quotes from the file, to say where it applies. */
  oldTexts?: string[];
  newText?: string;
}

interface OtherAction extends Operands {
  kind: 'other';
  /** It is known to change no file. */
  isHarmless?: boolean;
  /**
   * - `exact` is never shortened: instructions, the user's own words, another agent's conclusions.
   * - `document` is read from end to end, so its middle stays.
   * - `log` is the output of something that was run.
   */
  output?: 'exact' | 'document' | 'log';
  /** What it runs. That may happen on another machine, so it only tells a log from data. */
  command?: string;
  /** Code that it writes. */
  newText?: string;
}

/** What a call does, in terms that hold for every agent. Rules see nothing else of it. */
export type ToolAction = ReadAction | ShellAction | SearchAction | EditAction | OtherAction;

/** How a notice to the model names the agent's tools. */
export interface ToolWords {
  read: string;
  /** The tool that replaces a whole file. */
  write: string;
  /** The tool that changes part of a file. */
  edit: string;
  /** The inputs by which a read asks for a range, as a phrase. */
  range: string;
}

/** All that the engine knows about one agent's tools. */
export interface ToolAdapter {
  actionOf(tool: string, input: ToolInput): ToolAction;
  /** The input of a shell call, changed to run another command. */
  withCommand(input: ToolInput, command: string): ToolInput;
  /** The inputs that do not change what a call returns. */
  readonly incidentalInputs: ReadonlySet<string>;
  readonly words: ToolWords;
  /** What the model gets for a call that we deny. */
  denialText(tool: string, reason: string): string;
  /** The size of a file's lines as a read shows them, with any line numbers. */
  readBytes(text: string, firstLine: number): number;
  /** Whether a file holds a long output that the agent saved, and showed only a preview of. */
  isSavedOutput?(path: string): boolean;
  /** The file's numbers for the lines that an edit's result repeats, after its own first line. */
  echoedLines?(result: readonly string[]): number[];
}
