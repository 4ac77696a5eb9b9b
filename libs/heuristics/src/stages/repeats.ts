import { createHash } from 'node:crypto';
import { isExact } from './exactness.ts';
import { LineRuns } from './line-runs.ts';
import { isShorter, quoted, type TextStage } from './stage.ts';

/** Below this, a pointer saves too little to be worth following. */
const MIN_LENGTH = 256;
const OPENING_LENGTH = 40;
/** Spelt out here, so that `light` rests on no wording outside this folder. */
const OUR_NAME = '[claude-turbo: ';

/** Replaces a repeated text, or with `runs` repeated lines, with a pointer to the earlier copy. */
export function repeatsStage(options: { runs: boolean; prompts: boolean }): TextStage {
  return {
    name: 'repeats',
    start() {
      // By digest, because V8 hashes a long string by its length alone.
      const shownAt = new Map<string, string>();
      const lineRuns = new LineRuns();

      return (text, context) => {
        if (text.length < MIN_LENGTH) return undefined;
        if (context.kind === 'prompt' ? !options.prompts : !context.call) return undefined;
        const digest = createHash('sha256').update(text, 'utf16le').digest('base64');
        const earlier = shownAt.get(digest);
        if (earlier !== undefined && !context.isRetry) {
          // A message or a result can hold several texts, and the opening tells them apart.
          const opening = quoted(text.slice(0, OPENING_LENGTH));
          const caveat = text.includes(OUR_NAME) ? '. What was left out may differ' : '';
          const pointer = `${OUR_NAME}same as the text that begins ${opening} in ${earlier}${caveat}]`;
          if (isShorter(pointer, text)) return pointer;
        }

        const takesRuns = options.runs && !isExact(text, context);
        const shown = takesRuns && !context.isRetry ? lineRuns.withPointers(text) : text;
        if (takesRuns) lineRuns.note(shown, context.label);
        if (shown === text) shownAt.set(digest, context.label);
        return shown;
      };
    },
  };
}
