import { wrapped } from './layout.ts';

export interface JsonOption {
  json?: boolean;
}

export const JSON_FLAG = ['--json', 'print JSON'] as const;

/** A text that is wrapped to the screen, nothing, or one that must stay exactly as it is. */
export type Line = string | false | { verbatim: string };

export const VERBOSE_FLAG = ['--verbose', 'name the rules by their ids'] as const;

export const textOf = (lines: readonly Line[]) =>
  lines
    .filter((line) => line !== false)
    .map((line) => (typeof line === 'string' ? wrapped(line) : line.verbatim))
    .join('\n');

export const print = (...lines: Line[]) => console.log(textOf(lines));

/** On standard error, so that it stays out of JSON. */
export function warn(...lines: Line[]): void {
  if (lines.some(Boolean)) console.error(textOf(lines));
}

/** Prints a command's result: as JSON if that was asked for, and otherwise as the given lines. */
export function report(options: JsonOption, data: unknown, lines: Line[]): void {
  console.log(options.json ? JSON.stringify(data, null, 2) : textOf(lines));
}

export const stillServing = (conversations: number) =>
  conversations === 1
    ? 'The daemon keeps serving 1 open conversation, and exits when it ends.'
    : `The daemon keeps serving ${conversations} open conversations, and exits when they end.`;
