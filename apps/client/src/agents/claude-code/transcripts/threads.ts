import { asText, type Fields } from '../../../platform/json-values.ts';

export const MAIN_AGENT = 'main';

/** One agent's part of a conversation. */
export interface Thread {
  readonly agentId: string;
  /** How many requests it has made. */
  turn: number;
  contextTokens: number;
  /** The start of the last text that it was given in the user's name. */
  prompt: string;
  /** Timestamps can go backwards. This does not. */
  time: number;
  /** The time before its latest record. A response is stamped on arrival, not when it was asked for. */
  timeBefore: number;
}

/** A record in the tree that `parentUuid` links together. */
export interface RecordNode {
  thread: Thread;
  /** The last request among its ancestors. Unknown below a parent that is missing. */
  afterTurn: number | undefined;
}

/** Tells apart the agents whose records are mixed in one file. */
export class Threads {
  readonly #byAgent = new Map<string, Thread>();
  readonly #nodes = new Map<string, RecordNode>();
  #lastSidechain: Thread | undefined;

  /** `agentId` is for a record that does not name its own agent. */
  add(record: Fields, agentId = asText(record.agentId)): RecordNode {
    const parent = this.#nodes.get(asText(record.parentUuid) ?? '');
    const thread = this.#threadOf(record, agentId, parent);
    const inherited = parent?.thread === thread ? parent.afterTurn : undefined;
    const node = { thread, afterTurn: record.parentUuid === null ? thread.turn : inherited };

    const uuid = asText(record.uuid);
    if (uuid) this.#nodes.set(uuid, node);
    const time = Date.parse(asText(record.timestamp) ?? '');
    thread.timeBefore = thread.time;
    if (time > thread.time) thread.time = time;
    return node;
  }

  #threadOf(record: Fields, agentId: string | undefined, parent: RecordNode | undefined): Thread {
    if (agentId !== undefined) return this.#named(agentId);
    if (record.isSidechain !== true) return this.#named(MAIN_AGENT);

    // Older sidechains have no id. They run side by side, and only their ancestry tells them apart.
    if (parent && parent.thread.agentId !== MAIN_AGENT) {
      this.#lastSidechain = parent.thread;
    } else if (parent || record.parentUuid === null || !this.#lastSidechain) {
      this.#lastSidechain = this.#named(`sidechain-${this.#byAgent.size}`);
    }
    return this.#lastSidechain;
  }

  #named(agentId: string): Thread {
    const thread = this.#byAgent.get(agentId) ?? {
      agentId,
      turn: 0,
      contextTokens: 0,
      prompt: '',
      time: 0,
      timeBefore: 0,
    };
    this.#byAgent.set(agentId, thread);
    return thread;
  }
}
