import { resolve } from 'node:path';
import type { ToolCall, ToolResult } from '@claude-turbo/heuristics';
import { asText } from '../transcripts/fields.ts';

const REDACTED = 'REDACTED';

/** Published transcripts blank out some paths and commands. Two blanks must never look equal. */
export function withDistinctBlanks<Call extends ToolCall>(call: Call): Call {
  const distinct = (text: string) => text.replaceAll(REDACTED, () => `${REDACTED}_${call.id}`);
  const inputs = Object.entries(call.input).map(([name, value]): [string, unknown] => [
    name,
    typeof value === 'string' ? distinct(value) : value,
  ]);
  return { ...call, input: Object.fromEntries(inputs), cwd: distinct(call.cwd) };
}

export function fileOf(call: ToolCall): string | undefined {
  const path = asText(call.input.file_path);
  return path === undefined ? undefined : resolve(call.cwd, path);
}

/** Reads of one file that do not contradict each other. */
interface FileVersion {
  id: string;
  total: number | undefined;
  lines: Map<number, string>;
}

/**
 * Stands in for the file system, which a transcript does not hold. It is shown each result before
 * the rules judge the call, and says that something changed whenever the results differ.
 */
export class RecordedWorld {
  readonly #results = new Map<string, ToolResult>();
  readonly #files = new Map<string, FileVersion>();
  #current: ToolResult | undefined;

  peek(call: ToolCall, result: ToolResult): void {
    this.#current = result;
    this.#results.set(call.id, result);

    const path = fileOf(call);
    if (path === undefined) return;
    if (!result.lines) {
      this.#files.delete(path);
      return;
    }
    const { first, total } = result.lines;
    const lines = result.text.split('\n');
    const known = this.#files.get(path);
    const version =
      known && agrees(known, lines, first, total)
        ? known
        : { id: call.id, total, lines: new Map<number, string>() };
    version.total ??= total;
    lines.forEach((line, at) => version.lines.set(first + at, line));
    this.#files.set(path, version);
  }

  fileVersion(path: string): string | undefined {
    return this.#files.get(path)?.id;
  }

  /** Whether the call being judged came out exactly as an earlier one did. */
  repeats(earlierCallId: string): boolean {
    const earlier = this.#results.get(earlierCallId);
    const current = this.#current;
    if (!earlier || !current || earlier.partial || current.partial) return false;
    return earlier.text === current.text && earlier.failed === current.failed;
  }

  remembers(callId: string): boolean {
    return this.#results.has(callId);
  }

  forget(): void {
    this.#results.clear();
    this.#files.clear();
  }
}

function agrees(known: FileVersion, lines: string[], first: number, total: number | undefined) {
  if (total !== undefined && known.total !== undefined && total !== known.total) return false;
  return lines.every((line, at) => (known.lines.get(first + at) ?? line) === line);
}
