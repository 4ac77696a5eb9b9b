import { remember, take } from '../engine/memory.ts';
import type { Rule } from '../engine/rule.ts';
import { outlineByPattern } from '../outline/by-pattern.ts';
import { renderOutline } from '../outline/render.ts';
import { linesOf } from '../text/lines.ts';
import { notice } from '../text/notice.ts';
import { describeRanges, subtractRange, type LineRange } from '../text/ranges.ts';

/** A file that this rule has cut. It is cut only once: a second whole Read gets all of it. */
interface CutFile {
  path: string;
  callId: string;
  /** The lines that a Write would erase unseen. */
  unseen: LineRange[];
}

const MAX_FILES = 200;

export const largeRead: Rule<CutFile[]> = {
  id: 'H2_large_read',
  overrideRisk: 0.4,
  newState: () => [],
  // A summary of the conversation can leave the model believing that it has seen the whole file.
  outlivesContext: true,

  shorten({ call, state, threshold }, result, originalPath) {
    if (call.tool !== 'Read' || result.lines?.first !== 1) return undefined;
    if (state.some(({ path }) => path === call.filePath)) return undefined;
    const lines = linesOf(result.text);
    if (lines.length <= threshold) return undefined;

    const later = outlineByPattern(lines).filter((number) => number > threshold);
    const { entries, leftOut } = renderOutline(lines, later);
    const cut = `lines ${threshold + 1}-${lines.length} are left out. Read them with offset and limit, or repeat this Read for the whole file. Copy: ${originalPath}`;
    const block = [notice(cut)];
    if (entries.length > 0) {
      block.push(
        notice(
          'outline of the rest. Go by the L numbers: the numbers in the margin no longer apply.',
        ),
        ...entries,
        notice(
          leftOut > 0 ? `end of outline, ${leftOut} more entries not shown` : 'end of outline',
        ),
      );
    }
    return [...lines.slice(0, threshold), ...block].join('\n');
  },

  guard({ call, state }) {
    const file = state.find(({ path }) => path === call.filePath);
    if (call.tool !== 'Write' || !file || file.unseen.length === 0) return undefined;
    const lines = describeRanges(file.unseen);
    file.unseen = [];
    return {
      deny: notice(
        `nothing was written. You have not seen lines ${lines} of this file, and a Write would erase them. Read them first, use Edit, or repeat the Write to replace the whole file.`,
      ),
      fireCallId: file.callId,
    };
  },

  observe({ call, state, threshold, host }, { result, shortenedBy }) {
    const { filePath: path } = call;
    if (call.tool !== 'Read' || path === undefined || !result.lines) return;
    const count = linesOf(result.text).length;
    if (shortenedBy === 'H2_large_read') {
      remember(state, { path, callId: call.id, unseen: [[threshold + 1, count]] }, MAX_FILES);
      return;
    }
    const copyOf = host.originals.callIdOf(path);
    const file = state.find((cut) => cut.path === path || cut.callId === copyOf);
    if (!file) return;
    const { first, total = Infinity } = result.lines;
    // Edits may have made the file shorter than it was when it was cut.
    const last = first + count >= total ? Number.MAX_SAFE_INTEGER : first + count - 1;
    file.unseen = subtractRange(file.unseen, [first, last]);
  },

  retract(state, callId) {
    take(state, (file) => file.callId === callId);
  },
};
