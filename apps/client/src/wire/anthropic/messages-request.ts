import type {
  ApiBlock,
  ApiMessage,
  ApiRequest,
  ApiTool,
  FieldName,
  FieldType,
  ToolCall,
} from '@claude-turbo/heuristics';
import { asFields, isObject } from '../../platform/json-values.ts';
import { sumOf } from '../../platform/sum-of.ts';
import { digestOf } from '../../platform/files/file-names.ts';
import type { WireRequest, WireResult } from '../format.ts';
import {
  isString,
  scanJson,
  sizeOf,
  stringAt,
  unescapedSize,
  valueAt,
  type Span,
  type SpanOf,
} from '../json-spans.ts';

type Message = SpanOf<ApiMessage>;
type Block = SpanOf<ApiBlock>;

export interface WireTool {
  name: string;
  span: SpanOf<ApiTool>;
  bytes: number;
  deferred: boolean;
}

/** A real signature is hundreds of bytes that are not text, and are not billed as such. */
const LONGEST_PLAIN_SIGNATURE = 100;

const contentOf = (holder: Message | Block) =>
  (holder as SpanOf<ApiMessage | ApiBlock>).members?.get('content');
const blocksOf = (holder: Message | Block) => (contentOf(holder)?.items ?? []) as Block[];

export const anchorOf = (mark: string) => digestOf(mark).slice(0, 24);

/** The parts of a Messages API request that the proxy looks at. */
export class MessagesRequest implements WireRequest {
  readonly tools: readonly WireTool[];
  readonly toolUses: { id: string; name: string; span: Block }[] = [];
  readonly results: WireResult[] = [];
  /** The tools that the model has loaded or called. */
  readonly loadedTools = new Set<string>();
  lastExchangeBytes = 0;
  private readonly messages: readonly Message[];
  private signatureBytes = 0;
  private hasMedia = false;

  private constructor(
    readonly bytes: Buffer,
    readonly root: SpanOf<ApiRequest>,
  ) {
    this.tools = (root.members?.get('tools')?.items ?? []).map((span) => ({
      name: this.text(span, 'name') ?? '',
      span,
      bytes: sizeOf(span),
      deferred: this.isTrue(span, 'defer_loading'),
    }));
    this.messages = root.members?.get('messages')?.items ?? [];
    const answered = this.messages.findLastIndex((m) => this.tag(m, 'role') === 'assistant');
    this.lastExchangeBytes = sizeOf(this.messages[answered]);
    for (const [index, message] of this.messages.entries()) {
      for (const block of blocksOf(message)) this.readBlock(block, index > answered);
    }
  }

  static read(bytes: Buffer): MessagesRequest | undefined {
    const root = scanJson(bytes) as SpanOf<ApiRequest> | undefined;
    return root?.members?.has('messages') ? new MessagesRequest(bytes, root) : undefined;
  }

  get model(): string | undefined {
    return this.text(this.root, 'model');
  }

  get toolNames(): string[] {
    return this.tools.map(({ name }) => name);
  }

  get systemText(): Span | undefined {
    const system = this.root.members?.get('system');
    return system?.items?.[0]?.members?.get('text') ?? system;
  }

  get fingerprint(): string {
    return anchorOf(this.textOf(this.messages[0]));
  }

  /** Identifies this history and its forks: a digest of the first reply's signature or call id. */
  get anchor(): string | undefined {
    for (const message of this.messages.filter((each) => this.tag(each, 'role') === 'assistant')) {
      const marks = blocksOf(message).map(
        (block) => this.text(block, 'id') ?? this.text(block, 'signature'),
      );
      const mark = marks.findLast(Boolean);
      if (mark) return anchorOf(mark);
    }
    return undefined;
  }

  get isOpening(): boolean {
    return !this.messages.some((message) => this.tag(message, 'role') === 'assistant');
  }

  get latestPrompt(): string {
    const isPrompt = (m: Message) =>
      this.tag(m, 'role') === 'user' && this.textSpansOf(m).length > 0;
    return this.textOf(this.messages.findLast(isPrompt));
  }

  /** Undefined if the request holds an image or a document. */
  get textBytes(): number | undefined {
    const loaded = this.tools.filter(
      ({ deferred, name }) => !deferred || this.loadedTools.has(name),
    );
    const spans = [
      ...loaded.map(({ span }) => span),
      this.root.members?.get('system'),
      ...this.messages,
    ];
    if (this.hasMedia) return undefined;
    return spans.reduce((sum, span) => sum + unescapedSize(span), -this.signatureBytes);
  }

  /** The size of the tools and of the system prompt, as far as that is marked to be shared with other users. */
  get sharedBytes(): number | undefined {
    const system = this.root.members?.get('system')?.items ?? [];
    const marked = system.findIndex((block) => {
      const mark = valueAt(this.bytes, block.members?.get('cache_control'));
      return asFields(mark)?.scope === 'global';
    });
    if (marked === -1) return undefined;
    const tools = this.tools.filter(({ deferred }) => !deferred).map(({ span }) => span);
    return sumOf([...tools, ...system.slice(0, marked + 1)], (span) => unescapedSize(span));
  }

  /** The loaded tools that the client defines itself. One that holds a cache breakpoint must stay. */
  ownTools() {
    return this.tools
      .filter(
        ({ span, deferred }) =>
          !deferred && span.members?.has('input_schema') && !span.members.has('cache_control'),
      )
      .map(({ name, bytes, span }) => ({
        name,
        bytes,
        description: this.text(span, 'description') ?? '',
      }));
  }

  callOf(id: string): ToolCall | undefined {
    const use = this.toolUses.findLast((candidate) => candidate.id === id);
    if (!use) return undefined;
    const input = valueAt(this.bytes, use.span.members?.get('input'));
    return { id, tool: use.name, input: isObject(input) ? input : {}, cwd: '/' };
  }

  private readBlock(block: Block, fresh: boolean): void {
    const type = this.tag(block, 'type');
    const opaque = sizeOf(block.members?.get('signature') ?? block.members?.get('data'));
    if (opaque > LONGEST_PLAIN_SIGNATURE) this.signatureBytes += opaque;
    this.hasMedia ||= type === 'image' || type === 'document';

    if (type === 'tool_reference') this.loadedTools.add(this.text(block, 'tool_name') ?? '');
    if (type === 'tool_use') {
      const [id = '', name = ''] = [this.text(block, 'id'), this.text(block, 'name')];
      this.toolUses.push({ id, name, span: block });
      this.loadedTools.add(name);
    }
    const id = type === 'tool_result' ? this.text(block, 'tool_use_id') : undefined;
    if (id === undefined) return;
    const text = this.textSpansOf(block).sort((a, b) => sizeOf(b) - sizeOf(a))[0];
    this.results.push({ id, failed: this.isTrue(block, 'is_error'), text, fresh });
    if (fresh) this.lastExchangeBytes += sizeOf(block);
    for (const inner of blocksOf(block)) this.readBlock(inner, fresh);
  }

  private text<T>(parent: SpanOf<T>, key: FieldName<T>): string | undefined {
    return stringAt(this.bytes, parent.members?.get(key));
  }

  /** A role or a block's type, for comparing: the request may hold one that the SDK lacks. */
  private tag<T, Key extends FieldName<T>>(parent: SpanOf<T>, key: Key) {
    return this.text(parent, key) as FieldType<T, Key> | undefined;
  }

  private isTrue<T>(parent: SpanOf<T>, key: FieldName<T>): boolean {
    return valueAt(this.bytes, parent.members?.get(key)) === true;
  }

  private textOf(message: Message | undefined): string {
    const spans = message ? this.textSpansOf(message) : [];
    return spans.map((span) => stringAt(this.bytes, span)).join('\n');
  }

  /** Content is a string or a list of blocks, and can switch between the two from turn to turn. */
  private textSpansOf(holder: Message | Block): Span[] {
    const content = contentOf(holder);
    if (content && isString(this.bytes, content)) return [content];
    return blocksOf(holder)
      .filter((block) => this.tag(block, 'type') === 'text')
      .flatMap((block) => block.members?.get('text') ?? []);
  }
}
