import type { ToolCall } from '@claude-turbo/heuristics';
import { digestOf } from '../../platform/files/file-names.ts';
import { asFields } from '../../platform/json-values.ts';
import type { WireRequest, WireResult } from '../format.ts';
import { isString, scanJson, sizeOf, stringAt, valueAt, type Span } from '../json-spans.ts';
import { callsIn, isFromModel, resultFields } from './items.ts';
import type { Item } from './shapes.ts';

interface Entry extends Pick<Item, 'role' | 'type'> {
  span: Span;
}

/** A request in either of OpenAI's formats. Both hold a flat list, with one entry for each result. */
export class OpenAiRequest implements WireRequest {
  readonly results: WireResult[];
  private readonly entries: Entry[];
  private readonly ofModel: Entry[];

  private constructor(
    readonly bytes: Buffer,
    private readonly root: Span,
    private readonly list: Span,
  ) {
    this.entries = (list.items ?? []).map((span) => {
      return { span, role: this.text(span, 'role'), type: this.text(span, 'type') } as Entry;
    });
    this.ofModel = this.entries.filter(isFromModel);
    const answeredUpTo = this.ofModel.at(-1)?.span.end ?? 0;
    this.results = this.entries.flatMap((entry) => {
      const fields = resultFields(entry);
      const id = fields && this.text(entry.span, fields.id);
      if (!fields || id === undefined) return [];
      const [text] = this.textSpans(entry.span, fields.text).sort((a, b) => sizeOf(b) - sizeOf(a));
      return { id, failed: false, text, fresh: entry.span.start > answeredUpTo };
    });
  }

  static read(bytes: Buffer, listName: 'messages' | 'input'): OpenAiRequest | undefined {
    const root = scanJson(bytes);
    const list = root?.members?.get(listName);
    return root && list && new OpenAiRequest(bytes, root, list);
  }

  get model(): string | undefined {
    return this.text(this.root, 'model');
  }

  get toolNames(): string[] {
    const tools = this.root.members?.get('tools')?.items ?? [];
    return tools.flatMap((tool) => {
      const named = tool.members?.get('function') ?? tool.members?.get('custom') ?? tool;
      return this.text(named, 'name') ?? [];
    });
  }

  get systemText(): Span | undefined {
    const [first] = this.entries;
    return (
      this.root.members?.get('instructions') ?? (first && this.textSpans(first.span, 'content')[0])
    );
  }

  get fingerprint(): string {
    return digestOf(this.promptOf(this.entries.find(({ role }) => role === 'user'))).slice(0, 24);
  }

  get latestPrompt(): string {
    return this.promptOf(this.entries.findLast(({ role }) => role === 'user'));
  }

  get continues(): string | undefined {
    const conversation = this.root.members?.get('conversation');
    return (
      this.text(this.root, 'previous_response_id') ??
      stringAt(this.bytes, conversation?.members?.get('id') ?? conversation)
    );
  }

  /** The search starts at the end, where the calls of the newest results are. */
  callOf(id: string): ToolCall | undefined {
    for (const { span } of this.ofModel.toReversed()) {
      const calls = callsIn(asFields<Item>(valueAt(this.bytes, span)) ?? {});
      const found = calls.find((call) => call.id === id);
      if (found) return found;
    }
    return undefined;
  }

  /** A response's `input` may be the prompt itself. */
  private promptOf(entry: Entry | undefined): string {
    const spans = entry ? this.textSpans(entry.span, 'content') : [this.list];
    return spans.map((span) => stringAt(this.bytes, span)).join('\n');
  }

  private text(parent: Span, key: string): string | undefined {
    return stringAt(this.bytes, parent.members?.get(key));
  }

  /** Content is a string or a list of parts. */
  private textSpans(holder: Span, key: string): Span[] {
    const content = holder.members?.get(key);
    if (content && isString(this.bytes, content)) return [content];
    return (content?.items ?? []).flatMap((part) => part.members?.get('text') ?? []);
  }
}
