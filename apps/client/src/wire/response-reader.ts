import type { IncomingMessage } from 'node:http';
import { Transform } from 'node:stream';
import { tryJson } from '../platform/json-values.ts';
import { EventStream, parseEvent } from './event-stream.ts';
import type { Reported, ResponseNotes } from './format.ts';
import { decompress } from './request-body.ts';

const MAX_COPIED_BYTES = 8 * 1024 * 1024;
/** Clients give up on a silent stream, so a heartbeat is let through after this long. */
const LONGEST_SILENCE_MS = 15_000;

/** Passes a response through, shows it to `notes`, and drops empty heartbeats if asked to. */
export class ResponseReader {
  readonly stream: Transform;
  /** Whether the bytes that come out may be fewer than went in. */
  readonly filters: boolean;
  droppedHeartbeats = 0;
  private lastPassed = Date.now();
  private copy: Buffer[] | undefined;

  constructor(
    private readonly headers: IncomingMessage['headers'],
    private readonly notes: ResponseNotes,
    dropHeartbeats = false,
  ) {
    const isEventStream = headers['content-type']?.startsWith('text/event-stream') ?? false;
    const live = isEventStream && (headers['content-encoding'] ?? 'identity') === 'identity';
    this.filters = live && dropHeartbeats && notes.isEmptyHeartbeat !== undefined;
    this.stream = live ? new EventStream((event) => this.keep(event)) : this.copier();
  }

  finish(): Reported {
    const body =
      this.copy && decompress(Buffer.concat(this.copy), this.headers['content-encoding']);
    const whole = body && tryJson(body);
    if (whole) this.notes.note(whole);
    // A stream may be compressed, or come with no content type.
    else if (body) new EventStream((event) => this.keep(event)).end(body);
    return this.notes.reported();
  }

  private keep(event: Buffer): boolean {
    const { notes } = this;
    if (notes.keywords.some((word) => event.includes(word))) notes.note(parseEvent(event).data);
    const now = Date.now();
    const mayDrop = this.filters && now - this.lastPassed < LONGEST_SILENCE_MS;
    if (mayDrop && notes.isEmptyHeartbeat?.(event)) {
      this.droppedHeartbeats++;
      return false;
    }
    this.lastPassed = now;
    return true;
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
