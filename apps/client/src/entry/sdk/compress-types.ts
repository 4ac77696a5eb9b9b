// These types are shipped as they stand, so this file imports nothing.

export type Preset = 'light' | 'balanced' | 'aggressive';

export interface CompressOptions {
  /** The default is `light`, which loses nothing and leaves the user's words alone. */
  preset?: Preset;
  /**
   * Whose format the conversation is in. `openai` is Chat Completions or Responses. By default it is
   * told from the conversation, and one that would suit either is taken for Anthropic's.
   */
  format?: 'anthropic' | 'openai';
  /** Whether repeated text becomes a pointer. The default is true. */
  repeats?: boolean;
  /** Whether long names get aliases. The default is true in `aggressive` only. */
  aliases?: boolean | { minLength?: number; minCount?: number };
  /** Texts by name. One that the user's messages repeat is given by its name. */
  instructions?: Readonly<Record<string, string>>;
  /** Whether a request with no cache breakpoints gets some. The default is true. */
  cache?: boolean;
  /** Says that a bare list of messages is sent with no tools. A whole request shows that itself. */
  toolFree?: boolean;
  /** Your own stages. They run first, in this order. */
  stages?: readonly Stage[];
}

export interface Stage {
  name: string;
  /**
   * Gets each text of the user's messages, oldest first, and gives a shorter one or `undefined`.
   * It must give the same answer on every request, or the history changes.
   */
  run(text: string, context: StageContext): string | undefined;
}

export interface StageContext {
  messageIndex: number;
  kind: 'prompt' | 'tool_result';
  /** The call that a result answers. */
  tool?: { name: string; input: unknown };
  /** Whether a later tool call may quote this text, as an edit quotes a file. */
  exact: boolean;
}

/** Tokens are estimated from the size of the messages' text and tool inputs. */
export interface StageReport {
  name: string;
  tokensBefore: number;
  tokensAfter: number;
  ms: number;
  /** The number of texts changed, or of breakpoints placed. */
  changes: number;
  /** The messages for which the stage threw, and was skipped. */
  errors: { messageIndex: number; message: string }[];
}

export interface CompressReport {
  preset: Preset;
  tokensBefore: number;
  tokensAfter: number;
  ms: number;
  /** The stages run, in order. */
  stages: StageReport[];
}

export interface CompressMessage {
  // The literals keep TypeScript from widening those of a message that is written inline.
  role: 'user' | 'assistant' | (string & {});
  content?: string | readonly ({ type: 'text' } | object)[] | null | undefined;
}

export interface CompressRequest {
  messages: readonly CompressMessage[];
}

/** A request of OpenAI's Responses API. */
export interface CompressResponsesRequest {
  input?: string | readonly object[];
}

export interface Compress {
  <Message extends CompressMessage>(
    messages: readonly Message[],
    options?: CompressOptions,
  ): { messages: Message[]; report: CompressReport };
  <Request extends CompressRequest>(
    request: Request,
    options?: CompressOptions,
  ): { request: Request; messages: Request['messages']; report: CompressReport };
  <Item extends object>(
    items: readonly Item[],
    options?: CompressOptions,
  ): { messages: Item[]; report: CompressReport };
  <Request extends CompressResponsesRequest>(
    request: Request,
    options?: CompressOptions,
  ): { request: Request; messages: Request['input']; report: CompressReport };
}
