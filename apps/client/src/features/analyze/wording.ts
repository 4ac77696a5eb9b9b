import { oversizedInstructionFiles, PhraseCounter } from '../codebook/suggestions.ts';
import type { Paths } from '../../platform/paths.ts';
import { heading } from '../../platform/terminal/colour.ts';
import { safeName } from '../../platform/terminal/printable.ts';

const MAX_FOLDERS = 200;
const SHOWN = 3;

/** Gathers, beside a replay, where the user's own words could be fewer. */
export function watchWording(paths: Paths) {
  const phrases = new PhraseCounter();
  const folders = new Set<string>();
  return {
    onPrompt: (prompt: string) => phrases.add(prompt),
    onFolder: (folder: string) => void (folders.size < MAX_FOLDERS && folders.add(folder)),
    suggestions: () => ({
      repeated_phrases: phrases.top(),
      oversized_instruction_files: oversizedInstructionFiles(paths, [...folders]),
    }),
  };
}

export type Suggestions = ReturnType<ReturnType<typeof watchWording>['suggestions']>;

export function describeSuggestions(found: Suggestions): string[] {
  const items = [
    ...found.oversized_instruction_files
      .slice(0, SHOWN)
      .map(
        ({ path, tokens }) => `  ${safeName(path)} puts about ${tokens} tokens in every request`,
      ),
    ...found.repeated_phrases
      .slice(0, SHOWN)
      .map(({ phrase, count }) => `  You typed "${safeName(phrase)}" ${count} times`),
  ];
  return items.length === 0
    ? []
    : [`\n${heading('Fewer words')} (see "claude-turbo codebook --help")`, ...items];
}
