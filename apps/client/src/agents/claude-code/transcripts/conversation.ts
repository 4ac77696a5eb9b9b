import { promptTokens } from '@claude-turbo/billing';
import type { AgentEvent, RecordedCall, RecordedRequest } from './events.ts';
import { asBlocks, asFields, asText, textsIn, type Fields } from '../../../platform/json-values.ts';
import { identityOf, isRandomId } from './identity.ts';
import { recordedResult, type Block } from './recorded-result.ts';
import { Threads, type RecordNode, type Thread } from './threads.ts';
import type { ResponsePart } from '../../../wire/anthropic/shapes.ts';
import {
  recordedUsage,
  SYNTHETIC_MODEL,
  UNMARKED_COMPACTION,
  UNNAMED,
} from '../../../wire/anthropic/usage.ts';

const BOUNDARIES = new Set<unknown>(['compact_boundary', 'microcompact_boundary']);
const CLEAR_COMMAND = /^\s*<command-name>\/?clear<\/command-name>/;
const PROMPT_START = 200;
const WRITTEN_BY_CLAUDE_CODE =
  /^(Implement the following plan:\n|<(task-notification|teammate-message|local-command-|bash-std))/;
const EVERYTHING_LOST: AgentEvent = { kind: 'lost', turns: { from: 0, to: Infinity } };

/** Turns the records of one file into what happened to each of its agents. */
export class Conversation {
  readonly #threads = new Threads();
  /** The identity of each response, by the id that its lines share. */
  readonly #requestIds = new Map<string, string>();
  readonly #callIds = new Set<string>();
  readonly #awaitingResult = new Map<string, RecordedCall>();
  /** The result of a quick tool can be written before the line that holds its call. */
  readonly #awaitingCall = new Map<string, { block: Block; details: unknown }>();
  #cwd = '/';
  #project: string | undefined;

  read(outer: Fields): { agentId: string; events: AgentEvent[] } {
    this.#cwd = asText(outer.cwd) ?? this.#cwd;
    this.#project ??= asText(outer.cwd);
    const { record, node } = this.#unwrap(outer);
    return { agentId: node.thread.agentId, events: [...this.#eventsOf(record, node)] };
  }

  /** A subagent's message can be nested in a progress record of its parent. */
  #unwrap(outer: Fields): { record: Fields; node: RecordNode } {
    const node = this.#threads.add(outer);
    const data = outer.type === 'progress' ? asFields(outer.data) : undefined;
    const nested = asFields(data?.message);
    if (!nested) return { record: outer, node };
    const agentId = asText(data?.agentId) ?? asText(outer.parentToolUseID) ?? 'nested';
    return { record: nested, node: this.#threads.add(nested, agentId) };
  }

  *#eventsOf(record: Fields, node: RecordNode): Generator<AgentEvent> {
    if (record.type === 'assistant') {
      yield* this.#assistant(record, node);
    } else if (record.type === 'user') {
      yield* this.#user(record, node.thread);
    } else if (record.type === 'attachment') {
      yield { kind: 'input', text: textsIn(record.attachment).join('\n') };
      const { type, content } = asFields(record.attachment) ?? {};
      if (type === 'skill_listing') yield { kind: 'skills', listing: asText(content) ?? '' };
    } else if (record.type === 'system' && BOUNDARIES.has(record.subtype)) {
      yield EVERYTHING_LOST;
    }
  }

  *#assistant(record: Fields, node: RecordNode): Generator<AgentEvent> {
    const message = asFields<ResponsePart>(record.message);
    if (!message || message.model === SYNTHETIC_MODEL) return;

    const id = asText(message.id) ?? asText(record.requestId) ?? asText(record.uuid);
    const usage = asFields(message.usage);
    if (id !== undefined && usage) {
      const model = asText(message.model) ?? UNNAMED;
      yield* this.#request({ id, model, usage: recordedUsage(usage) }, record, node);
    }
    node.afterTurn = node.thread.turn;

    for (const block of asBlocks<Block>(message.content)) {
      if (block.type === 'text') yield { kind: 'reply', text: asText(block.text) ?? '' };
      if (block.type === 'tool_use') yield* this.#call(block, record, node.thread);
    }
  }

  *#request(
    line: RecordedRequest,
    record: Fields,
    { thread, afterTurn }: RecordNode,
  ): Generator<AgentEvent> {
    // An id that is only a count can come again in a subagent's conversation.
    const key = isRandomId(line.id) ? line.id : `${thread.agentId} ${line.id}`;
    const known = this.#requestIds.get(key);
    const request = { ...line, id: known ?? identityOf(line.id, record, thread.prompt) };
    if (known !== undefined) {
      yield { kind: 'usage', request };
      return;
    }
    this.#requestIds.set(key, request.id);

    const contextTokens = promptTokens(request.usage);
    if (afterTurn !== undefined && afterTurn < thread.turn) {
      yield { kind: 'lost', turns: { from: afterTurn + 1, to: Infinity } };
    } else if (contextTokens > 0 && contextTokens < thread.contextTokens * UNMARKED_COMPACTION) {
      yield { kind: 'lost', turns: { from: 0, to: thread.turn - 1 } };
    }
    thread.contextTokens = contextTokens;
    thread.turn += 1;
    const time = thread.timeBefore || thread.time;
    yield { kind: 'request', request, turn: thread.turn, time, project: this.#project ?? UNNAMED };
  }

  *#call(block: Block, record: Fields, thread: Thread): Generator<AgentEvent> {
    const id = asText(block.id);
    const tool = asText(block.name);
    if (id === undefined || tool === undefined || this.#callIds.has(id)) return;
    this.#callIds.add(id);

    const input = asFields(block.input) ?? {};
    const identity = isRandomId(id) ? id : identityOf(id, record, thread.prompt);
    const call = {
      id: identity,
      tool,
      input,
      cwd: this.#cwd,
      turn: thread.turn,
      time: thread.time,
    };
    this.#awaitingResult.set(id, call);
    yield { kind: 'call', call };

    const early = this.#awaitingCall.get(id);
    this.#awaitingCall.delete(id);
    if (early) yield* this.#result(early.block, early.details, thread);
  }

  *#user(record: Fields, thread: Thread): Generator<AgentEvent> {
    const blocks = asBlocks<Block>(asFields(record.message)?.content);
    const results = blocks.filter((block) => block.type === 'tool_result');
    const text = blocks.flatMap((block) => asText(block.text) ?? []).join('\n');

    const startsAfresh = record.parentUuid === null && results.length === 0 && thread.turn > 0;
    if (startsAfresh || record.isCompactSummary === true || CLEAR_COMMAND.test(text)) {
      yield EVERYTHING_LOST;
    }
    // With several results in one record, there is no telling which one the details describe.
    const details = results.length === 1 ? record.toolUseResult : undefined;
    for (const block of results) yield* this.#result(block, details, thread);
    // Claude Code writes a skill's or a command's text, a summary, a plan and its reports in the user's name.
    const isOwn = record.planContent !== undefined || WRITTEN_BY_CLAUDE_CODE.test(text);
    const fromUser = record.isMeta !== true && record.isCompactSummary !== true && !isOwn;
    if (text === '') return;
    thread.prompt = text.slice(0, PROMPT_START);
    yield { kind: 'input', text, fromUser };
  }

  *#result(block: Block, details: unknown, thread: Thread): Generator<AgentEvent> {
    const id = asText(block.tool_use_id) ?? '';
    const call = this.#awaitingResult.get(id);
    if (call) {
      this.#awaitingResult.delete(id);
      const result = recordedResult(call.tool, block, details);
      yield { kind: 'result', call, result, time: thread.time };
    } else if (!this.#callIds.has(id)) {
      this.#awaitingCall.set(id, { block, details });
    }
  }
}
