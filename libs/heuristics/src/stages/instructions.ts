import { notice } from '../text/notice.ts';
import { isShorter, quoted, type TextStage } from './stage.ts';

const QUOTED_LENGTH = 30;

/**
 * An instruction goes out in full the first time. The second time, a notice names it by its opening
 * and end, and from then on the name is enough. So a definition never adds to a request.
 */
export function instructionsStage(table: Readonly<Record<string, string>>): TextStage {
  const entries = Object.entries(table).map(([name, text]) => {
    const opening = quoted(text.slice(0, QUOTED_LENGTH));
    const extent = `from ${opening} to ${quoted(text.slice(-QUOTED_LENGTH))}`;
    const definition = notice(`instruction "${name}" again: the earlier text ${extent}`);
    return { text, extent, definition, reference: notice(`instruction "${name}" again`) };
  });
  const usable = entries
    .filter(({ text, definition }) => isShorter(definition, text))
    .filter((entry) => !entries.some((other) => other !== entry && other.extent === entry.extent))
    .sort((a, b) => b.text.length - a.text.length);

  return {
    name: 'instructions',
    start() {
      const uses = new Map<object, number>();
      return (prompt, { kind }) => {
        if (kind !== 'prompt') return undefined;
        // Odd pieces are settled, so that a shorter instruction is not found inside a longer one.
        let pieces = [prompt];
        for (const entry of usable) {
          const nextForm = () => {
            const earlier = uses.get(entry) ?? 0;
            uses.set(entry, earlier + 1);
            return [entry.text, entry.definition][earlier] ?? entry.reference;
          };
          pieces = pieces.flatMap((piece, at) => {
            if (at % 2 === 1) return piece;
            return piece.split(entry.text).flatMap((rest, n) => (n ? [nextForm(), rest] : rest));
          });
        }
        return pieces.join('');
      };
    },
  };
}
