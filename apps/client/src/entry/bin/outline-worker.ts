// Parses source files for its parent, and ends with it. A failure ends it too: WebAssembly that has
// trapped cannot be trusted again.
import type { Answer, Question } from '../../runtime/outline/protocol.ts';
import { parseDeclarations } from '../../runtime/outline/tree-sitter.ts';

async function answer({ id, grammar, source }: Question): Promise<void> {
  const reply: Answer = { id, lines: await parseDeclarations(grammar, source) };
  process.send?.(reply);
}

let queue = Promise.resolve();
process.on('message', (question: Question) => {
  queue = queue.then(() => answer(question));
});
