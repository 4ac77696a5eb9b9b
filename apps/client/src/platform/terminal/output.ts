export interface JsonOption {
  json?: boolean;
}

export const JSON_FLAG = ['--json', 'print JSON'] as const;

/** Prints a command's result: as JSON if that was asked for, and otherwise as the given lines. */
export function report(options: JsonOption, data: unknown, lines: (string | false)[]): void {
  const text = lines.filter((line) => line !== false).join('\n');
  console.log(options.json ? JSON.stringify(data, null, 2) : text);
}

export const stillServing = (conversations: number) =>
  conversations === 1
    ? 'The daemon keeps serving 1 open conversation, and exits when it ends.'
    : `The daemon keeps serving ${conversations} open conversations, and exits when they end.`;
