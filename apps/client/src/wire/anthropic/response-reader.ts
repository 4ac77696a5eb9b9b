import type { IncomingMessage } from 'node:http';
import { Transform } from 'node:stream';
import { asBlocks, asCount, asFields, asText, tryJson } from '../../platform/json-values.ts';
import { EventStream, parseEvent } from '../event-stream.ts';
import { isEmptyHeartbeat } from './heartbeat.ts';
import type {
  AppliedEdit,
  ContextReport,
  EditName,
  ReportedUsage,
  ResponseBlock,
  ResponsePart,
} from './shapes.ts';
import { decompress } from '../request-body.ts';

const MAX_COPIED_BYTES = 8 * 1024 * 1024;
type Keyword = keyof ResponsePart | ResponsePart['type'] | ResponseBlock['type'];
/** An event with none of these in it is not parsed. */
const WORTH_READING = (['usage', 'content_block_start', 'signature_delta'] satisfies Keyword[]).map(
  (word) => `"${word}"`,
);
const CLEARS_RESULTS: EditName = 'clear_tool_uses';
/** Clients give up on a silent stream, so a heartbeat is let through after this long. */
const LONGEST_SILENCE_MS = 15_000;

/** Passes a response through, reads its `usage`, and drops empty heartbeats if asked to. */
export class ResponseReader {
  readonly stream: Transform;
  /** Whether the bytes that come out may be fewer than went in. */
  readonly filters: boolean;
  droppedHeartbeats = 0;
  private model: string | undefined;
  private usage: ReportedUsage | undefined;
  private clearedTokens = 0;
  /** The signature or id of the last block that has one. */
  private mark: string | undefined;
  private lastPassed = Date.now();
  private copy: Buffer[] | undefined;

  constructor(
    private readonly headers: IncomingMessage['headers'],
    dropHeartbeats: boolean,
  ) {
    const live = this.isEventStream && (headers['content-encoding'] ?? 'identity') === 'identity';
    this.filters = live && dropHeartbeats;
    this.stream = live ? new EventStream((event) => this.keep(event)) : this.copier();
  }

  /** What the response reported, as far as it got. */
  finish() {
    const body =
      this.copy && decompress(Buffer.concat(this.copy), this.headers['content-encoding']);
    if (body && this.isEventStream) new EventStream((event) => this.keep(event)).end(body);
    else if (body) this.note(tryJson(body));
    return {
      model: this.model,
      usage: this.usage,
      clearedTokens: this.clearedTokens,
      mark: this.mark,
    };
  }

  private get isEventStream(): boolean {
    return this.headers['content-type']?.startsWith('text/event-stream') ?? false;
  }

  private keep(event: Buffer): boolean {
    if (WORTH_READING.some((word) => event.includes(word))) this.note(parseEvent(event).data);
    const now = Date.now();
    if (this.filters && now - this.lastPassed < LONGEST_SILENCE_MS && isEmptyHeartbeat(event)) {
      this.droppedHeartbeats++;
      return false;
    }
    this.lastPassed = now;
    return true;
  }

  /** `message_start` has the first counts, and `message_delta` those that have changed. */
  private note(data: unknown): void {
    const part = asFields<ResponsePart>(data);
    const message = part?.type === 'message_start' ? asFields<ResponsePart>(part.message) : part;
    if (!message) return;
    const blocks = [message.content, message.content_block, message.delta].flat();
    for (const block of asBlocks<ResponseBlock>(blocks)) {
      this.mark = asText(block.id) || asText(block.signature) || this.mark;
    }
    const usage = asFields<ReportedUsage>(message.usage);
    if (!usage) return;
    if (typeof message.model === 'string') this.model = message.model;
    const applied = asFields<ContextReport>(message.context_management)?.applied_edits;
    for (const edit of asBlocks<AppliedEdit>(applied)) {
      if (asText(edit.type)?.startsWith(CLEARS_RESULTS))
        this.clearedTokens = asCount(edit.cleared_input_tokens) ?? 0;
    }
    const reported = Object.entries(usage).filter(([, value]) => value !== null);
    this.usage = { ...this.usage, ...Object.fromEntries(reported) };
  }

  private copier(): Transform {
    let bytes = 0;
    this.copy = [];
    return new Transform({
      transform: (chunk: Buffer, _encoding, done) => {
        bytes += chunk.length;
        if (bytes > MAX_COPIED_BYTES) this.copy = undefined;
        this.copy?.push(chunk);
        done(null, chunk);
      },
    });
  }
}
