import type { ToolAdapter } from '../tool-kinds.ts';
import type { Fields } from './conversation.ts';

export interface Call {
  name: string;
  input: Fields;
  label: string;
  /** Equal for two calls that ask for the same thing. */
  key: string;
}

/** What a stage knows about a text. Nothing here depends on a later message. */
export interface TextContext {
  messageIndex: number;
  kind: 'prompt' | 'tool_result';
  /** What a pointer calls this text. */
  label: string;
  call: Call | undefined;
  tools: ToolAdapter;
  /** Whether the model can call tools, as far as is known by this message. */
  hasTools: boolean;
  /** Whether the call repeats one of the turn before, whose result was changed. */
  isRetry: boolean;
}

export interface TextStage {
  name: string;
  /** Begins with an empty memory. The function then gets each text of the user's, oldest first. */
  start(): (text: string, context: TextContext) => string | undefined;
}

export const isShorter = (text: string, than: string) =>
  Buffer.byteLength(text) < Buffer.byteLength(than);

/** A text's opening or end on one line, in quotation marks. */
export const quoted = (text: string) =>
  `"${text
    .replace(/\p{Surrogate}/gu, '')
    .replace(/\s+/g, ' ')
    .trim()}"`;
