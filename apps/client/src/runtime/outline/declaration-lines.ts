import { grammarFor } from './grammars.ts';
import type { ParserProcess } from './parser-process.ts';

const MAX_SOURCE_LENGTH = 1_000_000;

let parser: ParserProcess | undefined;

/** The numbers of the lines that declare something. With no grammar, or on any failure, nothing. */
export async function declarationLines(
  path: string,
  source: string,
): Promise<number[] | undefined> {
  const grammar = grammarFor(path);
  if (!grammar || source.length > MAX_SOURCE_LENGTH) return undefined;
  try {
    // Most runs of the command hook need no way to start a process.
    const { ParserProcess } = await import('./parser-process.ts');
    if (!parser || parser.ended) parser = new ParserProcess();
    return await parser.ask(grammar, source);
  } catch {
    parser?.end();
    return undefined;
  }
}
