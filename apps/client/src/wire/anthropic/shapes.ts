import type * as Sdk from '@anthropic-ai/sdk/resources/beta/messages/messages';
import type { ItemType, Unchecked } from '@claude-turbo/heuristics';

/** A whole response, or one event of a streamed one. */
export type ResponsePart = Unchecked<Sdk.BetaMessage | Sdk.BetaRawMessageStreamEvent>;
export type ResponseBlock = Unchecked<Sdk.BetaContentBlock | Sdk.BetaRawContentBlockDelta>;
export type ReportedUsage = Unchecked<Sdk.BetaUsage>;
export type Iteration = Unchecked<ItemType<Sdk.BetaIterationsUsage>>;
export type CacheWrites = Unchecked<Sdk.BetaCacheCreation>;
export type ContextReport = Unchecked<Sdk.BetaContextManagementResponse>;
export type AppliedEdit = Unchecked<ItemType<Sdk.BetaContextManagementResponse['applied_edits']>>;

type Undated<Type> = Type extends `${infer Name}_20${number}` ? Name : never;
/** An edit's type without the date of its version. */
export type EditName = Undated<AppliedEdit['type']>;
