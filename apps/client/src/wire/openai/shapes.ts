// The shapes of OpenAI's two formats, from its SDK. Only types are imported, so none of it is bundled.
import type { Unchecked } from '@claude-turbo/heuristics';
import type * as Chat from 'openai/resources/chat/completions/completions';
import type { CompletionUsage } from 'openai/resources/completions';
import type * as Responses from 'openai/resources/responses/responses';

export type ChatReply = Unchecked<Chat.ChatCompletion | Chat.ChatCompletionChunk>;
export type ChatUsage = Unchecked<CompletionUsage>;

export type ResponsesReply = Unchecked<Responses.Response | Responses.ResponseCompletedEvent>;
export type ResponsesUsage = Unchecked<Responses.ResponseUsage>;
export type CacheDetails = Unchecked<Responses.ResponseUsage.InputTokensDetails>;

/** A chat message, or an item of a response's input or output. */
export type Item = Unchecked<Chat.ChatCompletionMessageParam | Responses.ResponseInputItem>;
/** An entry of a chat message's `tool_calls`. */
export type ChatCall = Unchecked<Chat.ChatCompletionMessageToolCall>;
