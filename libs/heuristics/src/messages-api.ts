// The Messages API's shapes, from Anthropic's SDK. Only types are imported, so none of it is bundled.

import type * as Sdk from '@anthropic-ai/sdk/resources/beta/messages/messages';

type ObjectsIn<T> = Exclude<Extract<T, object>, readonly unknown[]>;
type Keys<T> = T extends unknown ? keyof T & string : never;
type Values<T, Key> = T extends unknown ? T[Key & keyof T] : never;

/** The fields that any member of a union has. */
export type FieldName<T> = Keys<ObjectsIn<T>>;
export type FieldType<T, Key> = NonNullable<Values<ObjectsIn<T>, Key>>;
export type ItemType<T> = T extends readonly (infer Item)[] ? Item : never;

/**
 * JSON that should be a `T`, and has not been validated. Only `T`'s field names compile, and each
 * value must be checked before use. `type` and `role` are typed so that a misspelt comparison fails
 * to compile. They too can hold anything, so only compare them.
 */
export type Unchecked<T> = {
  readonly [Key in FieldName<T>]?: Key extends 'type' | 'role' ? FieldType<T, Key> : unknown;
};

export type ApiRequest = Sdk.MessageCreateParamsBase;
export type ApiMessage = Sdk.BetaMessageParam;
export type ApiTool = Sdk.BetaToolUnion;
/** A block of a message, or of a tool result inside one. */
export type ApiBlock =
  Sdk.BetaContentBlockParam | ItemType<Sdk.BetaToolResultBlockParam['content']>;
