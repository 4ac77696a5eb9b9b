import { byteLength } from '../text/lines.ts';
import type { ToolAdapter } from '../tool-kinds.ts';
import { blocksOf, mapTexts, textsOf, type Message } from './conversation.ts';
import { TextContexts } from './text-contexts.ts';
import { isShorter, type TextContext, type TextStage } from './stage.ts';

export interface Tally {
  name: string;
  savedBytes: number;
  ms: number;
  changes: number;
  errors: { messageIndex: number; message: string }[];
}

/**
 * Takes each message through every stage before it looks at the next. That is what keeps history
 * append-only: no decision can rest on a later message.
 */
export function runStages(
  messages: readonly Message[],
  stages: readonly TextStage[],
  { tools, hasTools, now }: { tools: ToolAdapter; hasTools: boolean; now: () => number },
): { messages: Message[]; tallies: Tally[] } {
  const runs = stages.map((stage) => new StageRun(stage, now));
  let tracker = new TextContexts(tools, hasTools);

  const changed = messages.map((message, index) => {
    tracker.noteTools(message);
    if (message.role === 'assistant') {
      // The API drops all that precedes its own summary, so nothing may point there any more.
      if (blocksOf(message.content).some(({ type }) => type === 'compaction')) {
        for (const run of runs) run.forget();
        tracker = tracker.afterCompaction();
      }
      tracker.noteReply(message);
    }
    if (message.role !== 'user') return message;

    const contexts = tracker.of(message, index);
    const originals = textsOf(message);
    const texts = runs.reduce((current, run) => run.over(current, contexts, index), originals);
    for (const [at, context] of contexts.entries()) {
      if (texts[at] !== originals[at]) tracker.noteChanged(context);
    }
    let at = 0;
    return mapTexts(message, (text) => texts[at++] ?? text);
  });
  return { messages: changed, tallies: runs.map(({ tally }) => tally) };
}

class StageRun {
  readonly tally: Tally;
  private run: ReturnType<TextStage['start']>;

  constructor(
    private readonly stage: TextStage,
    private readonly now: () => number,
  ) {
    this.tally = { name: stage.name, savedBytes: 0, ms: 0, changes: 0, errors: [] };
    this.run = stage.start();
  }

  forget(): void {
    this.run = this.stage.start();
  }

  /** One message's texts after this stage: all as they came, if it threw on any. */
  over(texts: string[], contexts: readonly TextContext[], messageIndex: number): string[] {
    const started = this.now();
    try {
      const changed = contexts.map((context, at) => this.shorten(texts[at] ?? '', context));
      for (const [at, text] of texts.entries()) {
        const saved = byteLength(text) - byteLength(changed[at] ?? text);
        this.tally.savedBytes += saved;
        if (saved > 0) this.tally.changes++;
      }
      return changed;
    } catch (error) {
      const message = error instanceof Error ? error.message : String(error);
      this.tally.errors.push({ messageIndex, message });
      // It may remember a definition that is now not sent.
      this.forget();
      return texts;
    } finally {
      this.tally.ms += this.now() - started;
    }
  }

  private shorten(text: string, context: TextContext): string {
    const shorter = this.run(text, context);
    if (shorter === undefined || !isShorter(shorter, text)) return text;
    if (shorter.trim() === '' || /\p{Surrogate}/u.test(shorter)) {
      throw new Error('The text is blank or holds half a character, which the API refuses.');
    }
    return shorter;
  }
}
