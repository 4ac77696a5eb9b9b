import { estimateTokens } from '@claude-turbo/billing';
import { isWorthIt } from '../engine/gate.ts';
import { take } from '../engine/memory.ts';
import type { Rule } from '../engine/rule.ts';
import { outlineBlock } from '../outline/block.ts';
import { dangerOfWrite, noteCall, type CutFile } from '../outline/cut-file.ts';
import { isWantedWhole, noHints, notePrompt, noteUse } from '../outline/wanted-whole.ts';
import type { WholeFileHints } from '../outline/wanted-whole.ts';
import { linesOf } from '../text/lines.ts';
import { notice } from '../text/notice.ts';
import { isTooLargeToParse } from '../text/size-limit.ts';

/** The files that were cut, oldest first, and at most one entry of hints. */
type State = (CutFile | WholeFileHints)[];

const MAX_FILES = 200;

const isCutFile = (entry: State[number]) => 'path' in entry;
const cutFile = (state: State, path?: string) =>
  state.filter(isCutFile).find((file) => file.path === path);

function hintsIn(state: State): WholeFileHints {
  const known = state.find((entry) => 'phase' in entry);
  if (known) return known;
  const hints = noHints();
  state.push(hints);
  return hints;
}

export const largeRead: Rule<State> = {
  id: 'H2_large_read',
  precedence: 60,
  overrideRisk: 0.4,
  newState: () => [],
  // A summary of the conversation can leave the model believing that it has seen the whole file.
  outlivesContext: true,

  async shorten({ call, state, threshold, host }, result, originalPath) {
    const { readFile: path } = call;
    const { tools } = host;
    if (path === undefined || result.lines?.first !== 1) return undefined;
    if (isTooLargeToParse(result.text)) return undefined;
    const lines = linesOf(result.text);
    if (lines.length <= threshold) return undefined;
    // The agent has cut this read itself. Its total may count an empty line after a final line break.
    if ((result.lines.total ?? 0) > lines.length + 1) return undefined;
    if (cutFile(state, path) || isWantedWhole(hintsIn(state), path)) return undefined;
    // The model has had a preview of such a file, so it is already asking for the rest.
    if (tools.isSavedOutput?.(path)) return undefined;

    // No parser is started for a cut that would not pay even without an outline.
    const top = lines.slice(0, threshold).join('\n');
    const mostSaved = estimateTokens(result.sentBytes - tools.readBytes(top, 1), host.model);
    if (!isWorthIt(largeRead, mostSaved, host)) return undefined;

    const cut = `lines ${threshold + 1}-${lines.length} are left out. Read them with ${tools.words.range}, or repeat this ${tools.words.read} for the whole file. Copy: ${originalPath}`;
    const { block, byStructure } = await outlineBlock(path, lines, threshold, host);
    const text = [top, notice(cut), ...block].join('\n');
    return byStructure ? { text, with: ['D5_code'] } : text;
  },

  guard({ call, state, host }) {
    const file = call.writtenContent === undefined ? undefined : cutFile(state, call.filePath);
    if (!file || file.unseen.length === 0) return undefined;
    const { words } = host.tools;
    const danger = dangerOfWrite(file, host.fileVersion(file.path), words);
    file.unseen = [];
    return {
      deny: notice(
        `nothing was written. ${danger}, use ${words.edit}, or repeat the ${words.write} to replace the whole file.`,
      ),
      fireCallId: file.callId,
    };
  },

  onUserPrompt(state, prompt) {
    notePrompt(hintsIn(state), prompt);
  },

  observe(context, outcome) {
    const { call, started, state, threshold } = context;
    const { result, shortenedBy } = outcome;
    const hints = hintsIn(state);
    hints.phase = 'working';
    const files = state.filter(isCutFile);
    for (const file of files) noteCall(file, context, outcome);

    const { filePath: path } = call;
    if (path === undefined) return;
    const last = result.lines ? result.lines.first + linesOf(result.text).length - 1 : 0;
    if (shortenedBy === 'H2_large_read') {
      const unseen: CutFile['unseen'] = [[threshold + 1, last]];
      state.push({ path, callId: call.id, unseen, version: started.fileVersion });
      if (files.length >= MAX_FILES) take(state, isCutFile);
    } else if (call.editedFile !== undefined || last > threshold) {
      noteUse(hints, path);
    }
  },

  retract(state, callId) {
    take(state, (entry) => isCutFile(entry) && entry.callId === callId);
  },
};
