import { withoutEcho } from '../diffs/edit-echo.ts';
import { hasDiff } from '../diffs/parse.ts';
import { shortenDiff } from '../diffs/shorten-diff.ts';
import { remember, take } from '../engine/memory.ts';
import type { Outcome, Rule, RuleContext } from '../engine/rule.ts';
import { fingerprints } from '../pointers/fingerprints.ts';
import type { Draft } from '../pointers/gaps.ts';
import { noteOutput, noteRead, noteWrite } from '../repeats/noting.ts';
import { repeatedFile } from '../repeats/repeated-file.ts';
import { exactRepeat, repeatedOutput } from '../repeats/repeated-output.ts';
import { seenBefore, type Seen } from '../pointers/seen.ts';
import { byteLength, countLines } from '../text/lines.ts';
import { isTooLargeToParse } from '../text/size-limit.ts';
import type { ToolResult } from '../tool-call.ts';

interface State {
  seen: Seen[];
  /** The files that H2 leaves whole: it has cut them once, or the agent is working in them. */
  filesInUse: string[];
  /** The fingerprint of the latest write's content, as the model sent it. */
  writing?: string;
}

type Context = RuleContext<State>;

const MAX_FILES_IN_USE = 50;

export const diffRule: Rule<State> = {
  id: 'D2_diff',
  precedence: 50,
  overrideRisk: 0.1,
  newState: () => ({ seen: [], filesInUse: [] }),

  before({ call, state }) {
    if (call.writtenContent !== undefined) state.writing = fingerprints([call.writtenContent]);
    return undefined;
  },

  shorten(context, result, originalPath) {
    if (context.started.repeatAllowed) return undefined;
    const { call, threshold, host } = context;
    const { text } = result;
    if (result.sentBytes <= threshold || isTooLargeToParse(text)) return undefined;
    if (call.editedFile !== undefined) {
      return confirmed(context, result, [], () => withoutEcho(text, host.tools, originalPath));
    }

    const { command } = call;
    const isDiff = command !== undefined && hasDiff(text);
    const sources = isDiff ? allSources(context, result) : ownSources(context, result);
    if (sources.length === 0 && !isDiff) return undefined;

    return confirmed(context, result, sources, (usable) => {
      const comparable = isDiff ? usable.filter((source) => source.isDiff) : usable;
      const exact = exactRepeat(result, comparable, originalPath);
      if (exact) return exact;
      if (isDiff) return shortenDiff(text, usable, { command, originalPath });
      if (!result.lines) return repeatedOutput(text, usable, originalPath);
      return repeatedFile(text, usable, { originalPath, maxShownLines: linesLeftByH2(context) });
    });
  },

  shortenLosslessly(context, result) {
    const sources = ownSources(context, result);
    if (sources.length === 0 || isTooLargeToParse(result.text)) return undefined;
    return confirmed(context, result, sources, (usable) => exactRepeat(result, usable));
  },

  observe({ call, started, state, host }, outcome) {
    const { id: callId, filePath, writtenContent: content } = call;
    const { words } = host.tools;
    const { seen } = state;
    if (
      filePath !== undefined &&
      showsUse(call, outcome, host.heuristics.H2_large_read.threshold)
    ) {
      take(state.filesInUse, (path) => path === filePath);
      remember(state.filesInUse, filePath, MAX_FILES_IN_USE);
    }
    if (!host.heuristics.D2_diff.enabled) {
      // "The last read" would be untrue after calls that were not noted.
      seen.length = 0;
    } else if (call.readFile !== undefined) {
      noteRead(seen, { callId, path: call.readFile, word: words.read }, outcome);
    } else if (content !== undefined && filePath !== undefined) {
      // The user or another hook can change a write before it runs, unseen by the model.
      const asSent = started.at === 0 || state.writing === fingerprints([content]);
      const written = asSent && !outcome.result.failed ? content : '';
      noteWrite(seen, { callId, path: filePath, word: words.write }, written);
    } else if (call.editedFile === undefined) {
      noteOutput(seen, call, outcome);
    }
  },

  retract({ seen }, callId) {
    take(seen, (text) => text.callId === callId);
  },
};

/** A failure never points at a success, nor a success at a failure. */
function allSources({ call, state }: Context, result: ToolResult): Seen[] {
  return seenBefore(state.seen, call.id).filter(({ failed = false }) => failed === result.failed);
}

/** What the agent has seen of this very file, or from this very call. */
function ownSources(context: Context, result: ToolResult): Seen[] {
  const topic = result.lines ? context.call.filePath : context.call.key;
  if (!context.state.seen.some((source) => source.topic === topic)) return [];
  return allSources(context, result).filter((source) => source.topic === topic);
}

function showsUse(call: Context['call'], { result }: Outcome, topLines: number): boolean {
  if (!result.lines) return call.editedFile !== undefined;
  return result.lines.first + countLines(result.text) - 1 > topLines;
}

/** This rule goes before H2, and must not show a long file that H2 would have cut shorter. */
function linesLeftByH2({ call, state, host }: Context): number {
  const { enabled, threshold } = host.heuristics.H2_large_read;
  return enabled && !state.filesInUse.includes(call.filePath ?? '') ? threshold : Infinity;
}

/** A draft that saves enough and whose sources are all in context. That slow check comes last. */
function confirmed(
  { host, threshold }: Context,
  result: ToolResult,
  sources: readonly Seen[],
  draftFrom: (sources: readonly Seen[]) => Draft | undefined,
): string | undefined {
  const savesEnough = (draft: Draft) =>
    byteLength(result.text) - byteLength(draft.text) >= threshold;
  const draft = draftFrom(sources);
  if (!draft || !savesEnough(draft)) return undefined;
  if (draft.sources.every(({ callId }) => host.stillInContext(callId))) return draft.text;

  const unaided = draftFrom([]);
  return unaided && savesEnough(unaided) ? unaided.text : undefined;
}
