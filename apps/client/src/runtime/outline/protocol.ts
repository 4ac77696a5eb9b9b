import type { GrammarName } from './grammars.ts';

/** From a question to its answer, with the worker's start and any wait behind other questions. */
export const TIME_LIMIT_MS = 3000;

/** Under tsx or vitest. In a bundle the worker and its grammars lie beside the running file. */
export const FROM_SOURCE = import.meta.filename.endsWith('.ts');

export interface Question {
  id: number;
  grammar: GrammarName;
  source: string;
}

export interface Answer {
  id: number;
  lines?: number[];
}
