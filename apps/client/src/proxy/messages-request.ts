import { createHash } from 'node:crypto';
import type { ToolCall } from '@claude-turbo/heuristics';
import { isObject } from '../text-files/json-file.ts';
import { isString, scanJson, stringAt, valueAt, type Span } from './json-spans.ts';

export interface WireResult {
  id: string;
  failed: boolean;
  /** The result's longest piece of text: the only part of it that is ever edited. */
  text: Span | undefined;
  /** No assistant message follows it, so the model has not answered it yet. */
  fresh: boolean;
}

const sizeOf = (span: Span) => span.end - span.start;

/** The parts of a Messages API request that the proxy looks at. */
export class MessagesRequest {
  readonly messages: readonly Span[];
  readonly results: WireResult[] = [];
  private readonly toolUses = new Map<string, Span>();

  private constructor(
    readonly bytes: Buffer,
    readonly root: Span,
  ) {
    this.messages = root.members?.get('messages')?.items ?? [];
    const answered = this.messages.findLastIndex((m) => this.text(m, 'role') === 'assistant');
    for (const [index, message] of this.messages.entries()) {
      for (const block of message.members?.get('content')?.items ?? []) {
        this.readBlock(block, index > answered);
      }
    }
  }

  static read(bytes: Buffer): MessagesRequest | undefined {
    const root = scanJson(bytes);
    return root?.members?.has('messages') ? new MessagesRequest(bytes, root) : undefined;
  }

  get model(): string | undefined {
    return this.text(this.root, 'model');
  }

  get tools(): readonly Span[] {
    return this.root.members?.get('tools')?.items ?? [];
  }

  /** The same for every request of a conversation, for clients that name none. */
  get fingerprint(): string {
    const opening = this.textOf(this.messages[0]);
    return createHash('sha256').update(opening).digest('hex').slice(0, 16);
  }

  /** The text of the last message in which the user wrote anything. */
  get latestPrompt(): string {
    return this.textOf(
      this.messages.findLast((m) => this.text(m, 'role') === 'user' && this.textSpanOf(m)),
    );
  }

  hasTool(name: string): boolean {
    return this.tools.some((tool) => this.text(tool, 'name') === name);
  }

  callOf(id: string): ToolCall | undefined {
    const use = this.toolUses.get(id);
    const name = use && this.text(use, 'name');
    if (name === undefined) return undefined;
    const input = valueAt(this.bytes, use?.members?.get('input'));
    // The API's own shell tool is Claude Code's Bash by another name.
    return {
      id,
      tool: name === 'bash' ? 'Bash' : name,
      input: isObject(input) ? input : {},
      cwd: '/',
    };
  }

  text(parent: Span, key: string): string | undefined {
    return stringAt(this.bytes, parent.members?.get(key));
  }

  private readBlock(block: Span, fresh: boolean): void {
    const type = this.text(block, 'type');
    const id = this.text(block, type === 'tool_result' ? 'tool_use_id' : 'id');
    if (id === undefined) return;
    if (type === 'tool_use') this.toolUses.set(id, block);
    if (type !== 'tool_result') return;
    const failed = valueAt(this.bytes, block.members?.get('is_error')) === true;
    this.results.push({ id, failed, text: this.textSpanOf(block), fresh });
  }

  private textOf(message: Span | undefined): string {
    return stringAt(this.bytes, message && this.textSpanOf(message)) ?? '';
  }

  /** Content is a string or a list of blocks, and can switch between the two from turn to turn. */
  private textSpanOf(holder: Span): Span | undefined {
    const content = holder.members?.get('content');
    if (!content || isString(this.bytes, content)) return content;
    let longest: Span | undefined;
    for (const block of content.items ?? []) {
      const text = this.text(block, 'type') === 'text' ? block.members?.get('text') : undefined;
      if (text && (!longest || sizeOf(text) > sizeOf(longest))) longest = text;
    }
    return longest;
  }
}
