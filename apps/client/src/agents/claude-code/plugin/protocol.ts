// What the plugin's module and the daemon say to each other. A daemon can be newer than the module
// that calls it, so fields may be added here, and never removed.
import * as z from 'zod/mini';
import { LOGINS } from '../login.ts';

const named = z.object({ name: z.string(), bytes: z.number() });

/** The shape of a request, without its text. */
const outlineSchema = z.object({
  model: z.optional(z.string()),
  anchor: z.optional(z.string()),
  isOpening: z.boolean(),
  /** The request was not read. It only adds to the earlier one that this describes, without its calls. */
  isEarlier: z.optional(z.boolean()),
  bytes: z.number(),
  textBytes: z.optional(z.number()),
  lastExchangeBytes: z.number(),
  /** The size of the start that it offers to share with other users' requests. */
  sharedBytes: z.optional(z.number()),
  /** The tool calls in its history, oldest first, each with the size of its result. */
  calls: z.array(
    z.extend(named, {
      id: z.string(),
      inputBytes: z.optional(z.number()),
      file: z.optional(z.string()),
    }),
  ),
  tools: z.array(z.extend(named, { deferred: z.boolean(), loaded: z.boolean() })),
  /** Our note in the description of the tool search. */
  note: z.optional(z.string()),
  /** The tools in that note which Claude Code has told this agent that it can load. */
  loadable: z.optional(z.array(z.string())),
});

const response = {
  sentAt: z.number(),
  endedAt: z.number(),
  model: z.optional(z.string()),
  usage: z.record(z.string(), z.unknown()),
};
const who = { session: z.string(), agent: z.string() };
const event = <Kind extends string, Shape extends z.core.$ZodLooseShape>(
  kind: Kind,
  shape: Shape,
) => z.object({ kind: z.literal(kind), ...who, ...shape });

const eventSchema = z.discriminatedUnion('kind', [
  /** A hook event, as Claude Code would give it to a hook in its settings. */
  event('hook', {
    input: z.unknown(),
    stage: z.optional(z.enum(['before-permission', 'after-permission'])),
    /** When the tool began, if the daemon was not asked before it. */
    startedAt: z.optional(z.number()),
  }),
  /** A result that no hook can replace, as the model is about to get it. */
  event('result', { input: z.unknown(), text: z.string(), failed: z.boolean() }),
  /** How the conversation stands before a prompt. */
  event('setup', {
    model: z.string(),
    login: z.optional(z.enum(LOGINS)),
    ownTtl: z.optional(z.enum(['5m', '1h'])),
    isDirect: z.boolean(),
    isNew: z.boolean(),
  }),
  /** The list of skills, as the model is about to get it. */
  event('skills', { text: z.string() }),
  /** The budget that the module has put in force, if any. */
  event('budget', { tokens: z.optional(z.number()) }),
  /** The tools that a conversation will be offered. */
  event('tools', {
    tools: z.array(z.object({ name: z.string(), description: z.string() })),
    isNew: z.boolean(),
  }),
  event('request', { outline: outlineSchema }),
  /** The API has taken a new clearing, or has refused one and taken the request without it. */
  event('clearing-answered', { taken: z.boolean() }),
  event('response', {
    ...response,
    outline: z.optional(outlineSchema),
    effort: z.optional(z.string()),
    /** The release of Claude Code. */
    version: z.optional(z.string()),
    /** What keeps the levers from changing or refreshing such a request. Null if nothing does. */
    obstacle: z.nullish(z.string()),
    /** Set if the module is able to refresh this request's cache. */
    refreshable: z.optional(z.object({ paysByToken: z.boolean() })),
  }),
  /** A request beside the conversation. The module is never shown its usage. */
  event('side-request', {
    side: z.string(),
    sentAt: z.number(),
    model: z.optional(z.string()),
    fast: z.boolean(),
    bytes: z.number(),
    /** The size of its last message, which is all that a fork adds to the conversation. */
    promptBytes: z.number(),
    /** It holds the conversation's history. */
    hasHistory: z.boolean(),
  }),
  event('refresh-due', { waitingFor: z.optional(z.enum(['work', 'user'])) }),
  event('refreshed', { ...response, status: z.number() }),
  /** The module has replayed these files of the journal, which must not expire. */
  event('journal-used', { files: z.array(z.string().check(z.regex(/^\w+\/\w+\.json$/))) }),
  /** A deferral of the proxy's is in use under this anchor and session, where a fork will look for it. */
  event('deferral-used', { anchor: z.optional(z.string()), entry: z.string() }),
  /** The main agent has ended its turn, or was interrupted. */
  event('turn-ended', { at: z.number() }),
  event('status', {
    /** A subscription's limits, when they have changed. */
    limits: z.optional(
      z.array(
        z.object({ kind: z.string(), percentUsed: z.number(), resetsAt: z.optional(z.string()) }),
      ),
    ),
    /** What the user has typed after `/turbo`. It is answered with the text to show them. */
    command: z.optional(z.string()),
  }),
]);

export const batchSchema = z.object({
  /** The Claude Code that the module runs in, and the folder that the module was loaded from. */
  sender: z.object({ pid: z.int(), doNotTrack: z.boolean(), off: z.boolean(), root: z.string() }),
  /** In the order in which they happened. Only the last one is answered. */
  events: z.array(eventSchema),
});

export type RequestOutline = z.infer<typeof outlineSchema>;
export type PluginEvent = z.infer<typeof eventSchema>;
export type EventOf<Kind extends PluginEvent['kind']> = Extract<PluginEvent, { kind: Kind }>;
export type Batch = z.infer<typeof batchSchema>;

/** What a hook event can be answered with. */
export interface HookAnswer {
  permissionDecision?: 'allow' | 'deny';
  permissionDecisionReason?: string;
  updatedInput?: Record<string, unknown>;
  updatedToolOutput?: unknown;
  additionalContext?: string;
  /** For the plugin alone: ask again once the call has been allowed. */
  askAgain?: true;
  /** For the plugin alone: the tool need not run, and the model gets this. */
  inPlace?: { text: string; failed: boolean };
  /** For the plugin alone: one line that tells the user what we did. */
  line?: string;
}

export interface Answer extends HookAnswer {
  /** The shortened result or list of skills, or the output of `/turbo`. */
  text?: string;
  defer?: { tools: string[]; note: string };
  /** How many of the oldest results the API is to clear. */
  cleared?: number;
  /** The inputs of the edits among them are cleared too. */
  withInputs?: boolean;
  /** The API has not taken that clearing yet. */
  isNew?: boolean;
  refreshAt?: number;
  mayRefresh?: boolean;
}

/** Every reply also says how the conversation stands. */
export interface Reply {
  answer?: Answer;
  /** Another copy of the plugin acts on this conversation. */
  standDown?: true;
  status?: string;
  /** The context budget that the levers call for. */
  budget?: number;
  /** The levers call for the one-hour cache. */
  hasLongCache?: boolean;
  /** The levers want to hear of each request before it is sent. */
  watchesRequests?: boolean;
}

/** What the starter prints. With no `connection`, the daemon could not be started. */
export interface Started {
  standDown?: true;
  /** Something for the user to do. */
  line?: string;
  /** The user has said no to a status line. */
  hidesStatus?: boolean;
  connection?: { socket: string; token: string; sender: Omit<Batch['sender'], 'root'> };
}
