import { basename } from 'node:path';
import type { Outcome, RuleContext } from '../engine/rule.ts';
import { countLines, linesOf } from '../text/lines.ts';
import { describeRanges, subtractRange, type LineRange } from '../text/ranges.ts';
import type { ToolWords } from '../tool-kinds.ts';

/** A file that the agent was shown only the top of. */
export interface CutFile {
  path: string;
  callId: string;
  /** The lines that a write would erase unseen, numbered as they were at the cut. */
  unseen: LineRange[];
  /** The file's version at the cut. It is dropped once `unseen` may no longer be exact. */
  version?: string;
}

/** Takes from `unseen` whatever a call has provably shown. */
export function noteCall(
  file: CutFile,
  { call, started, host }: RuleContext<unknown>,
  { result, shortenedBy }: Outcome,
): void {
  const mayHavePrinted = call.command?.includes(basename(file.path)) && call.wantsExactText;
  if (call.editedFile === file.path || mayHavePrinted) delete file.version;
  // D2 accounts for every line: what it does not show, the agent has already.
  const hidesLines = shortenedBy !== undefined && shortenedBy !== 'D2_diff';
  if (call.filePath === undefined || !result.lines || hidesLines) return;

  const isCopy = host.originals.callIdOf(call.filePath) === file.callId;
  if (!isCopy && call.filePath !== file.path) return;
  const { first, total = Infinity } = result.lines;
  if (isCopy || isExact(file, started.fileVersion)) {
    file.unseen = subtractRange(file.unseen, [first, first + linesOf(result.text).length - 1]);
  } else if (first === 1 && countLines(result.text) >= total) {
    // Lines may have moved, so nothing short of the whole file is sure to hold the unseen ones.
    file.unseen = [];
  }
}

/** Why a write is unsafe. It names lines only while their numbers are known to hold. */
export function dangerOfWrite(
  file: CutFile,
  version: string | undefined,
  { read, write }: ToolWords,
): string {
  return isExact(file, version)
    ? `You have not seen lines ${describeRanges(file.unseen)} of this file, and a ${write} would erase them. Read them first`
    : `An earlier ${read} of this file was cut short, so a ${write} may erase lines that you have not seen. Read it first`;
}

const isExact = (file: CutFile, version: string | undefined) =>
  version !== undefined && version === file.version;
