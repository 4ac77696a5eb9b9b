import { resolve } from 'node:path';
import type { ToolCall, ToolResult } from '@claude-turbo/heuristics';
import { declarationLines } from '../../runtime/outline/declaration-lines.ts';
import type { RecordedCall } from '../../agents/claude-code/transcripts/events.ts';
import { claudeCodeTools } from '../../agents/claude-code/tools.ts';

const REDACTED = 'REDACTED';

/** Published transcripts redact some paths and commands. Two redacted ones must never look equal. */
export function withDistinctBlanks<Call extends ToolCall>(call: Call): Call {
  const isBlanked = (value: unknown) => typeof value === 'string' && value.includes(REDACTED);
  if (!isBlanked(call.cwd) && !Object.values(call.input).some(isBlanked)) return call;

  const distinct = (text: string) => text.replaceAll(REDACTED, () => `${REDACTED}_${call.id}`);
  const inputs = Object.entries(call.input).map(([name, value]): [string, unknown] => [
    name,
    typeof value === 'string' ? distinct(value) : value,
  ]);
  return { ...call, input: Object.fromEntries(inputs), cwd: distinct(call.cwd) };
}

export function fileOf(call: ToolCall): string | undefined {
  const path = claudeCodeTools.actionOf(call.tool, call.input).file;
  return path === undefined ? undefined : resolve(call.cwd, path);
}

interface FileRead {
  first: number;
  text: string;
}

/** Reads of one file that do not contradict each other. */
interface FileVersion {
  id: string;
  total: number | undefined;
  reads: FileRead[];
}

/**
 * Stands in for the file system, which a transcript does not hold. It is shown each result before
 * the rules judge the call, and says that something changed whenever the results differ.
 */
export class RecordedWorld {
  readonly #results = new Map<string, { result: ToolResult; turn: number }>();
  readonly #files = new Map<string, FileVersion>();
  #current: ToolResult | undefined;
  #outline: { source: string; lines: Promise<number[] | undefined> } | undefined;

  peek(call: RecordedCall, result: ToolResult): void {
    this.#current = result;
    this.#outline = undefined;
    this.#results.set(call.id, { result, turn: call.turn });

    const path = fileOf(call);
    if (path === undefined) return;
    if (!result.lines) {
      this.#files.delete(path);
      return;
    }
    const { first, total } = result.lines;
    const read = { first, text: result.text };
    const known = this.#files.get(path);
    const version = known && agrees(known, read, total) ? known : { id: call.id, total, reads: [] };
    version.total ??= total;
    if (!version.reads.some((other) => isSame(other, read))) version.reads.push(read);
    this.#files.set(path, version);
  }

  fileVersion(path: string): string | undefined {
    return this.#files.get(path)?.id;
  }

  /** Whether the call being judged came out exactly as an earlier one did. */
  repeats(earlierCallId: string): boolean {
    const earlier = this.#results.get(earlierCallId)?.result;
    const current = this.#current;
    if (!earlier || !current || earlier.partial || current.partial) return false;
    return earlier.text === current.text && earlier.failed === current.failed;
  }

  /** Missing for a call that is no longer in the context. */
  turnOf(callId: string): number | undefined {
    return this.#results.get(callId)?.turn;
  }

  /** Parses the file of the call being judged once, however many profiles ask. */
  declarationLines(path: string, source: string): Promise<number[] | undefined> {
    if (this.#outline?.source !== source) {
      this.#outline = { source, lines: declarationLines(path, source) };
    }
    return this.#outline.lines;
  }

  forget(): void {
    this.#results.clear();
    this.#files.clear();
  }
}

const isSame = (a: FileRead, b: FileRead) => a.first === b.first && a.text === b.text;

function agrees(known: FileVersion, read: FileRead, total: number | undefined): boolean {
  if (total !== undefined && known.total !== undefined && total !== known.total) return false;
  const lines = read.text.split('\n');
  return known.reads.every(({ first, text }) =>
    text.split('\n').every((line, at) => (lines[first + at - read.first] ?? line) === line),
  );
}
