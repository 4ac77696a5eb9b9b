import { remember, take } from '../engine/memory.ts';
import type { Rule, RuleContext } from '../engine/rule.ts';
import { countLines, sharedLeadingLines } from '../text/lines.ts';
import { notice } from '../text/notice.ts';
import { describeRanges, type LineRange } from '../text/ranges.ts';

interface SeenFile {
  path: string;
  version: string;
  /** The number of the file's last line, once known. */
  lastLine?: number;
  reads: { callId: string; range: LineRange; bytesPerLine: number }[];
}

const MAX_FILES = 200;
const MAX_READS_PER_FILE = 24;

export const redundantRead: Rule<SeenFile[]> = {
  id: 'H1_redundant_read',
  precedence: 10,
  overrideRisk: 0.35,
  newState: () => [],

  allowsRepeat: (context) => repeatIn(context, 1) !== undefined,

  before(context) {
    const repeat = repeatIn(context, context.threshold);
    if (!repeat) return undefined;
    const { from, to, reads } = repeat;
    const lines = describeRanges([[from, to]]);
    return {
      deny: notice(
        `lines ${lines} of this file are unchanged since your earlier ${context.host.tools.words.read}, which is still above. Repeat the call if you need them again.`,
      ),
      avoidedBytes: (to - from + 1) * Math.min(...reads.map((read) => read.bytesPerLine)),
      isSound: () => reads.every((read) => context.host.stillInContext(read.callId)),
    };
  },

  observe({ call, started, state, host }, { result, shown }) {
    const { filePath: path } = call;
    if (path === undefined) return;
    const known = take(state, (file) => file.path === path);
    if (call.action.kind !== 'read' || !result.lines || result.partial) return;

    // Equal versions before and after mean that the read saw exactly this content.
    const version = host.fileVersion(path);
    if (version === undefined || version !== started.fileVersion) return;
    const file: SeenFile = known?.version === version ? known : { path, version, reads: [] };
    remember(state, file, MAX_FILES);

    const { first, total } = result.lines;
    const count = countLines(result.text);
    file.lastLine = total ?? file.lastLine;
    const seen = shown === result.text ? count : sharedLeadingLines(shown, result.text);
    if (seen === 0) return;
    const range: LineRange = [first, first + seen - 1];
    const read = { callId: call.id, range, bytesPerLine: result.sentBytes / count };
    remember(file.reads, read, MAX_READS_PER_FILE);
  },

  retract(state, callId) {
    for (const file of state) take(file.reads, (read) => read.callId === callId);
  },
};

/** The lines that a read asks for and the reads that hold them, if it has had them `times` times. */
function repeatIn({ call, started, state }: RuleContext<SeenFile[]>, times: number) {
  if (call.action.kind !== 'read') return undefined;
  const file = state.find(({ path }) => path === call.filePath);
  if (!file || file.version !== started.fileVersion) return undefined;

  const { first = 1, count = Infinity } = call.action.range ?? {};
  const from = Math.max(1, first);
  const to = Math.min(from + count - 1, file.lastLine ?? Infinity);
  const reads = file.reads.filter(({ range }) => range[0] <= to && range[1] >= from);
  return from <= to && isCovered([from, to], reads, times) ? { from, to, reads } : undefined;
}

/** Whether every line of `wanted` has been read at least `times` times. */
function isCovered(wanted: LineRange, reads: SeenFile['reads'], times: number): boolean {
  // The count can only drop where a read ends, so only those edges and the start are checked.
  const edges = [wanted[0], ...reads.map(({ range }) => range[1] + 1)];
  return edges
    .filter((line) => line >= wanted[0] && line <= wanted[1])
    .every(
      (line) => reads.filter(({ range }) => range[0] <= line && line <= range[1]).length >= times,
    );
}
