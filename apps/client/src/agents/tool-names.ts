import type { ToolAction, ToolAdapter, ToolInput } from '@claude-turbo/heuristics';
import { asText } from '../platform/json-values.ts';

export interface ToolNames {
  read?: readonly string[];
  shell?: readonly string[];
}

type ActionOf = ToolAdapter['actionOf'];

const PATH_INPUTS = ['file_path', 'filePath', 'path', 'file', 'filename'];
const COMMAND_INPUTS = ['command', 'cmd', 'script'];

const firstText = (input: ToolInput, names: readonly string[]) =>
  names.map((name) => asText(input[name])).find((text) => text !== undefined);

/** For a tool that we know nothing of. Its result arrives as it is. */
export const exactAction = (): ToolAction => ({ kind: 'other', output: 'exact' });

/** With no command to go by, the output could be a file's text. */
export const shellAction = (command: string | undefined): ToolAction =>
  command === undefined ? exactAction() : { kind: 'shell', command };

/** The tools of a client whose results we see, and whose calls we can neither deny nor rewrite. */
export function namedTools(
  { read = [], shell = [] }: ToolNames,
  otherwise: ActionOf = exactAction,
): ToolAdapter {
  return {
    actionOf(tool, input) {
      if (read.includes(tool)) return { kind: 'read', file: firstText(input, PATH_INPUTS) };
      if (shell.includes(tool)) return shellAction(firstText(input, COMMAND_INPUTS));
      return otherwise(tool, input);
    },
    incidentalInputs: new Set(['description', 'timeout', 'yield_time_ms', 'yieldMs']),
    // The rest is for the rules that act before a call or on a read, which these clients do not get.
    withCommand: (input) => input,
    words: { read: 'read', write: 'write', edit: 'edit', range: 'a range' },
    denialText: (_tool, reason) => reason,
    readBytes: (text) => Buffer.byteLength(text),
  };
}
