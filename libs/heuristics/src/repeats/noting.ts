import { hasDiff } from '../diffs/parse.ts';
import { TRIMMED_DIFF } from '../diffs/shorten-diff.ts';
import type { ParsedCall } from '../engine/parsed-call.ts';
import type { Outcome } from '../engine/rule.ts';
import { clip, linesOf, sharedLeadingLines } from '../text/lines.ts';
import { NOTICE_START } from '../text/notice.ts';
import { isTooLargeToParse } from '../text/size-limit.ts';
import { spanOf } from '../pointers/gaps.ts';
import { noteSeen, type Seen } from '../pointers/seen.ts';

const MAX_COMMAND_LENGTH = 70;

/** Too large a text is noted with no lines, so that its name no longer means an earlier one. */
const linesToNote = (text: string) => (isTooLargeToParse(text) ? [] : linesOf(text));

/** A call, and the file that it read or wrote. */
interface FileCall {
  callId: string;
  path: string;
  /** The tool's name in a notice. */
  word: string;
}

export function noteWrite(seen: Seen[], { callId, path, word }: FileCall, content: string): void {
  const name = `your last ${word} of this file`;
  noteSeen(seen, { callId, topic: path, name, first: 1 }, linesToNote(content));
}

/** Of a shortened read only the top is noted: further down, the margin's numbers are not real. */
export function noteRead(seen: Seen[], { callId, path, word }: FileCall, outcome: Outcome): void {
  const { result, shown } = outcome;
  if (!result.lines) return;
  const { first } = result.lines;
  const lines = linesOf(result.text);
  if (shown !== result.text) lines.splice(sharedLeadingLines(shown, result.text));
  if (lines.length === 0) return;
  const name = `the last ${word} that showed ${spanOf(first, lines.length)} of this file`;
  noteSeen(seen, { callId, topic: path, name, first }, lines);
}

export function noteOutput(seen: Seen[], call: ParsedCall, outcome: Outcome): void {
  const { result, shown, shortenedBy } = outcome;
  const isTrimmed = shortenedBy === 'D2_diff' && shown.includes(NOTICE_START + TRIMMED_DIFF);
  if (result.partial || call.wantsExactText || (shortenedBy && !isTrimmed)) return;

  const about = { callId: call.id, topic: call.key, first: 1, failed: result.failed || undefined };
  if (call.script && hasDiff(shown)) {
    const typed = call.command?.slice(call.script.commands[0]?.start) ?? '';
    const start = clip(typed, MAX_COMMAND_LENGTH);
    const command = start.replace(/\s+/g, ' ') + (start === typed ? '' : '…');
    const name = `the last ${isTrimmed ? 'trimmed' : 'full'} diff from \`${command}\``;
    noteSeen(seen, { ...about, name, isDiff: true }, linesToNote(shown));
  } else {
    noteSeen(seen, { ...about, name: "this call's last full output" }, linesToNote(shown));
  }
}
